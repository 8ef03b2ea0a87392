const SYSTEM_NAME =
  /^(\..*|~\$.*|__MACOSX|__pycache__|Thumbs\.db|ehthumbs\.db|desktop\.ini|\$RECYCLE\.BIN|@eaDir|System Volume Information|Icon\r|.*:Zone\.Identifier)$/i;

/** Whether a file or folder of this name was left by an operating system or a tool. */
export function isHiddenName(name: string): boolean {
  return SYSTEM_NAME.test(name);
}
