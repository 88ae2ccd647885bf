// The one list of the `gg-*` tools. Completion, the man pages, package.json, the `GG_*` variables and the
// check of `--format` templates all follow from it. It imports nothing, so that every layer can read it.

export interface ToolEntry {
  /** The command is `gg-NAME`, and its folder is `src/tools/NAME`. */
  name: string;
  /** The fields that the tool adds to a record. `NAME.*` stands for all fields of an object. */
  adds?: readonly string[];
  /** The fields that it adds only to some records. A template may name them although a record lacks them. */
  sometimes?: readonly string[];
}

export const TOOL_LIST: readonly ToolEntry[] = [
  {
    name: 'scan',
    adds: ['path', 'rel', 'kind', 'branch', 'remote', 'url', 'id'],
    sometimes: ['link', 'root', 'commit', 'mirror', 'worktreeOf', 'remotes.*'],
  },
  { name: 'filter', adds: ['score'] },
  { name: 'pick' },
  { name: 'canon', adds: ['canonical', 'where', 'web'] },
  {
    name: 'status',
    adds: ['status.*'],
    sometimes: ['status.head.oid', 'status.head.date', 'status.head.subject'],
  },
  { name: 'grep', adds: ['grep.*'], sometimes: ['grep.truncated'] },
  { name: 'log', adds: ['log'] },
  { name: 'exec', adds: ['exec.*'], sometimes: ['exec.truncated'] },
  { name: 'sweep' },
  { name: 'clone', adds: ['clone.*'] },
  // `ggman fetch` and `ggman pull`, which have no tool of their own, add `update`.
  { name: 'sync', adds: ['sync.*', 'update.*'], sometimes: ['sync.movedTo'] },
  { name: 'save', adds: ['save.*'] },
  { name: 'restore', adds: ['restore.*'] },
];

/** Any tool adds these where it fails. */
const ERROR_FIELDS = ['error', 'error.tool', 'error.message', 'error.host'];

/** True if `name` is the listed one, or begins like a listed one that ends in `*`. */
function matchesListed(name: string, listed: string): boolean {
  return listed.endsWith('*') ? name.startsWith(listed.slice(0, -1)) : name === listed;
}

/** True for a field, such as `exec.truncated`, that a record may lack without that being a typing mistake. */
export function isOptionalField(field: string): boolean {
  const optional = [...ERROR_FIELDS, ...TOOL_LIST.flatMap((tool) => tool.sometimes ?? [])];
  return optional.some((listed) => matchesListed(field, listed));
}

/** True for a variable in which gg-exec gives a record's field to a program, such as `GG_STATUS_DIRTY`. */
export function isRecordVariable(name: string): boolean {
  if (!name.startsWith('GG_')) return false;
  const fields = TOOL_LIST.flatMap(({ adds = [], sometimes = [] }) => [...adds, ...sometimes]);
  return fields.some((field) => matchesListed(name, `GG_${field.toUpperCase().replaceAll('.', '_')}`));
}
