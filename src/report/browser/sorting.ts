// Sorts a table by the heading that is clicked, and the other way at a second click.
function compare(left: HTMLElement, right: HTMLElement, direction: number): number {
  const [first, second] = [left.dataset.value, right.dataset.value];
  if (first === undefined || second === undefined) {
    const [one, other] = [left.textContent ?? '', right.textContent ?? ''];
    return Number(!one) - Number(!other) || direction * one.localeCompare(other, 'en', { numeric: true });
  }
  // Cells without a value stay last either way.
  return Number(!first) - Number(!second) || direction * (Number(first) - Number(second));
}

export function makeSortable(table: HTMLTableElement): void {
  const [body] = Array.from(table.tBodies);
  const headings = table.querySelectorAll('th');
  headings.forEach((heading, column) =>
    heading.addEventListener('click', () => {
      const direction = heading.getAttribute('aria-sort') === 'ascending' ? -1 : 1;
      headings.forEach((other) => other.removeAttribute('aria-sort'));
      heading.setAttribute('aria-sort', direction > 0 ? 'ascending' : 'descending');
      body.append(
        ...Array.from(body.rows).sort((left, right) => compare(left.cells[column], right.cells[column], direction)),
      );
    }),
  );
}
