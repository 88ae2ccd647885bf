// A shell script stands in a file of its own, and the build puts its text into the bundle that imports it.
declare module '*.sh' {
  const text: string;
  export default text;
}
