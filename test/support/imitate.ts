/** An environment in which Node reports this of the machine. */
export function imitating(machine: { platform?: string; host?: string; pidSpace?: string }) {
  return {
    NODE_OPTIONS: `--require ${import.meta.dirname}/imitate.cjs`,
    AS_PLATFORM: machine.platform,
    AS_HOST: machine.host,
    AS_PID_SPACE: machine.pidSpace,
  };
}
