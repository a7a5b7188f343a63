import { readdirSync, readFileSync } from 'node:fs';

const FENCED = /^```(\w*)\n(.*?)^```$/gms;

export const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync('docs')
    .filter((file) => file.endsWith('.md'))
    .map((file) => `docs/${file}`),
];

export const snippetsOf = (page: string) =>
  [...readFileSync(page, 'utf8').matchAll(FENCED)].map(([, language, code]) => ({ language, code }));

export const proseOf = (page: string) => readFileSync(page, 'utf8').replaceAll(FENCED, '');
