// The build replaces this name with its values.
declare const BUILD: { version: string; time: string };

export const { version: VERSION_NUMBER, time: BUILD_TIME } = BUILD;
