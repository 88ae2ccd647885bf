import type { Declaration } from './arguments/declaration.js';
import { type Arguments, parseArguments } from './arguments/parse.js';
import { VERSION_NUMBER } from './build-info.js';
import { Session } from './session.js';

export interface Tool<Name extends string = string> extends Declaration<Name> {
  run(session: Session, args: Arguments<NoInfer<Name>>): Promise<void>;
}

/** Gives `run` the option names of the declaration. */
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
    const args = parseArguments(process.argv.slice(2), tool);
    if (args.has('help')) return printHelp(session, tool);
    if (args.has('version')) return printVersion(session);
    args.checkOperands();
    return tool.run(session, args);
  });
}
