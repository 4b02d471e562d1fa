/** What a series is called after its file. */
export const stemOf = (file: string): string => file.replace(/\.gz$/i, '').replace(/\.[^.]*$/, '');
