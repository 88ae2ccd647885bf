// The version and the time of the build. esbuild replaces the name `BUILD` with their values.

declare const BUILD: { version: string; time: string };

export const VERSION_NUMBER: string = BUILD.version;
export const BUILD_TIME: string = BUILD.time;
