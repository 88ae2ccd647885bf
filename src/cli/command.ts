// This folder has what all commands share, and this file is where each `gg-*` tool starts.
//
// A tool is a declaration of its options (`arguments/`) with a `run` function. `runTool` opens a `Session`,
// which owns the process's streams, signals and exit code, parses the arguments, and calls `run`. That
// usually reads records (`records/input.ts`), sends them through the tool's stage, and prints them
// (`records/write.ts`), as NDJSON or in a view for people (`views/`, `terminal/`). `ggman` starts in
// `src/ggman/main.ts`, and uses the same parts.

import type { Declaration } from './arguments/declaration.js';
import { type Arguments, parseArguments } from './arguments/parse.js';
import { VERSION_NUMBER } from './build-info.js';
import { typedArguments } from './own-process.js';
import { Session } from './session.js';

export interface Tool<Name extends string = string> extends Declaration<Name> {
  run(session: Session, args: Arguments<NoInfer<Name>>): Promise<void>;
}

/** Does nothing at run time. It lets TypeScript check the option names in `run` against the declaration. */
export function defineTool<Name extends string>(tool: Tool<Name>): Tool {
  return tool;
}

export async function printHelp(session: Session, declaration: Declaration): Promise<void> {
  const { helpText } = await import('./arguments/help.js');
  await session.out.write(`${helpText(declaration)}\n`);
}

export function printVersion(session: Session): Promise<void> {
  return session.out.line(`${session.name} version ${VERSION_NUMBER}, on Node.js ${process.versions.node}`);
}

/** The main function of each `gg-*` command. */
export function runTool(tool: Tool): Promise<void> {
  return new Session(tool.name).run(async (session) => {
    const args = parseArguments(typedArguments(), tool);
    if (args.has('help')) return printHelp(session, tool);
    if (args.has('version')) return printVersion(session);
    args.checkOperands();
    return tool.run(session, args);
  });
}
