// Lets a test run a command as if on another machine. imitate.cjs does the work inside that command.

interface Machine {
  /** What `process.platform` is, such as `darwin`. */
  platform?: string;
  host?: string;
  /** What the link `/proc/self/ns/pid` points to, which differs between containers. */
  pidSpace?: string;
}

/** The environment in which Node reports these facts about the machine. */
export function imitating(machine: Machine) {
  return {
    NODE_OPTIONS: `--require ${import.meta.dirname}/imitate.cjs`,
    AS_PLATFORM: machine.platform,
    AS_HOST: machine.host,
    AS_PID_SPACE: machine.pidSpace,
  };
}
