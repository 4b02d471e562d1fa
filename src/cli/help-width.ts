// In the bundle, this stands in for the package that measures yargs' help text. That one sets up Unicode's tables
// on every start, and yargs lays out the help even when nobody asks for it. Ours has no wide characters.
export default (text: string): number => text.length;
