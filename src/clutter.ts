// Files that appear in a folder without anyone having put data there.

const CLUTTER = [
  // macOS
  /^(\.DS_Store|\._.*|\.localized|\.AppleDouble|\.Spotlight-V100|\.fseventsd|\.Trashes|\.TemporaryItems)$/,
  /^(\.DocumentRevisions-V100|\.VolumeIcon\.icns|\.metadata_never_index|__MACOSX|Icon\r)$/,
  // Windows, where names have no fixed case
  /^(Thumbs\.db|ehthumbs\.db|desktop\.ini|\$RECYCLE\.BIN|System Volume Information)$/i,
  // Linux, and file servers
  /^(lost\+found|\.directory|\.Trash-\d+|\.nfs[\da-f]+|\.fuse_hidden[\da-f]+|\.snapshots?|@eaDir|#recycle)$/,
  // What keeps an empty folder in version control, or in step with another
  /^\.(gitkeep|keep|gitignore|stfolder|dropbox)$/,
  // What an office program puts beside a file that it has open
  /^(~\$.+|\.~lock\..+#)$/,
];

export const isClutter = (name: string): boolean => CLUTTER.some((pattern) => pattern.test(name));
