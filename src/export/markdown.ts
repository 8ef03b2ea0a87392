/** Text that shows as it is in a paragraph or a table cell, and cannot become markup. */
export function escapeMarkdown(text: string): string {
  return text
    .replace(/[\\`*[\]|~$#]|(?<![a-z\d])_|_(?![a-z\d])/gi, '\\$&')
    .replace(/[&<>\r\n]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A table whose first row is the header. Cells are taken as plain text. */
export function table(rows: readonly (readonly (string | number)[])[]): string {
  const [header, ...body] = rows.map((row) => `| ${row.map((cell) => escapeMarkdown(String(cell))).join(' | ')} |`);
  return [header, `|${' --- |'.repeat(rows[0].length)}`, ...body].join('\n');
}

export function codeBlock(language: string, ...lines: string[]): string {
  return ['```' + language, ...lines, '```'].join('\n');
}

export function paragraphs(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join('\n\n');
}
