// HTML in which every value is text unless it was built here, so that no name from a file can become markup.
export class Markup {
  constructor(readonly source: string) {}
}

export type Content = Markup | string | number | false | null | undefined | readonly Content[];

function render(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (Array.isArray(content)) return content.map(render).join('');
  if (content === false || content === null || content === undefined) return '';
  return String(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export const markup = (parts: TemplateStringsArray, ...values: readonly Content[]): Markup =>
  new Markup(parts.map((part, at) => part + render(values[at])).join(''));

/** For the inside of a script element, which a `<` could otherwise end. */
export const embedJson = (value: unknown): Markup => new Markup(JSON.stringify(value).replaceAll('<', '\\u003c'));

export const section = (title: string, ...content: readonly Content[]): Markup =>
  markup`<section><h2>${title}</h2>${content}</section>`;

export const note = (text: Content): Markup => markup`<p class="note">${text}</p>`;

/** Entries without a value are left out. */
export const definitions = (entries: Readonly<Record<string, string | false | undefined>>): Markup =>
  markup`<dl class="settings">${Object.entries(entries).map(([name, value]) => value && markup`<dt>${name}</dt><dd>${value}</dd>`)}</dl>`;
