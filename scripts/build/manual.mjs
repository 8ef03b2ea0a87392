// A Vite plugin that ships docs/ with the studio as plain pages, so that the manual works offline and on any host.
import { readdirSync, readFileSync } from 'node:fs';
import { Marked } from 'marked';

const STYLE = `
:root { color-scheme: light dark; font: 16px/1.55 system-ui, sans-serif; --line: light-dark(#d8d5cc, #39423f); }
body { max-width: 58rem; margin: 0 auto; padding: 1rem 1rem 4rem; overflow-wrap: break-word; }
nav { display: flex; flex-wrap: wrap; gap: 0.25rem 1rem; padding-bottom: 1rem; border-bottom: 1px solid var(--line); }
a { color: light-dark(#0d6b5b, #62d4b8); }
a[aria-current] { color: inherit; font-weight: 600; text-decoration: none; }
img { max-width: 100%; }
pre, table { display: block; overflow-x: auto; }
pre { padding: 0.75rem; border: 1px solid var(--line); border-radius: 8px; }
code { font-size: 0.875em; }
table { border-collapse: collapse; }
th, td { padding: 0.35rem 0.75rem 0.35rem 0; border-bottom: 1px solid var(--line); text-align: left; vertical-align: top; }`;

const markdown = new Marked({
  walkTokens(token) {
    if (token.type === 'link') token.href = token.href.replace(/^([\w-]+)\.md/, '$1.html');
  },
  renderer: {
    heading({ tokens, depth, text }) {
      const id = text
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-');
      return `<h${depth} id="${id}">${this.parser.parseInline(tokens)}</h${depth}>\n`;
    },
  },
});

function pageOf({ name, title, text }, pages) {
  const links = pages.map(
    (page) => `<a href="${page.name}"${page.name === name ? ' aria-current="page"' : ''}>${page.title}</a>`,
  );
  return `<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<link rel="icon" href="../icon.svg"><title>${title} · Tabtrain</title><style>${STYLE}</style>
<nav aria-label="Manual">${links.join('')}</nav><main>${markdown.parse(text)}</main></html>`;
}

export function manual() {
  return {
    name: 'manual',
    generateBundle() {
      const files = readdirSync('docs');
      const pages = files
        .filter((file) => file.endsWith('.md'))
        .map((file) => {
          const text = readFileSync(`docs/${file}`, 'utf8');
          return { name: file.replace(/md$/, 'html'), title: /^# (.*)/.exec(text)[1], text };
        });
      const emit = (name, source) => this.emitFile({ type: 'asset', fileName: `manual/${name}`, source });
      for (const page of pages) emit(page.name, pageOf(page, pages));
      for (const file of files.filter((name) => name.endsWith('.png'))) emit(file, readFileSync(`docs/${file}`));
    },
  };
}
