// Sortable tables. Only one page of rows is in the document, however many there are.

const PAGE_ROWS = 15;
const PRINTED_ROWS = 20; // or all, if there are at most twice as many
const NUMERIC_KINDS = ["number", "count", "time"];
const naturalOrder = new Intl.Collator("en", { numeric: true }).compare;
const LISTED = { nodes: "node", links: "link" };

/** An element that a change removed is not on the map, so its ID is plain text. */
const idCell = (of, id) => (run[of].indexOf.has(id) ? jumpButton(of, id) : id);

function listCell(of, [count, ...ids]) {
  const more = count > ids.length ? ` and ${(count - ids.length).toLocaleString("en-US")} more` : "";
  return make("span", {}, ...ids.flatMap((id, i) => [i ? ", " : "", idCell(of, id)]), more);
}

class SortableTable {
  constructor(host, table) {
    this.columns = Object.values(table);
    this.scales = this.columns.map(({ kind, values, floor = -Infinity }) =>
      kind === "number" ? values.reduce((most, value) => Math.max(most, Math.abs(Math.max(value, floor))), 0) : 0,
    );
    this.order = [...this.columns[0].values.keys()];
    this.headings = this.columns.map(({ heading, kind, unit }, i) => {
      const button = make("button", { onclick: () => this.sortBy(i) }, heading);
      if (unit) button.append(" ", make("span", { className: "unit" }, unit));
      return make("th", { className: kind, scope: "col" }, button);
    });
    this.body = make("tbody");
    this.filter = make("input", { type: "search", placeholder: "Filter", ariaLabel: "Filter", oninput: () => this.select() });
    this.position = make("span");
    this.back = make("button", { onclick: () => this.show(this.first - PAGE_ROWS) }, "Previous");
    this.next = make("button", { onclick: () => this.show(this.first + PAGE_ROWS) }, "Next");
    const head = make("thead", {}, make("tr", {}, ...this.headings));
    host.append(make("div", { className: "scroller" }, make("table", {}, head, this.body)));
    if (this.order.length > PAGE_ROWS) {
      host.append(make("div", { className: "pager" }, this.filter, this.position, this.back, this.next));
    }
    this.select();
  }

  /** A second click reverses the order. Missing numbers always come last. */
  sortBy(column) {
    const { kind, values } = this.columns[column];
    const sign = this.headings[column].ariaSort === "ascending" ? -1 : 1;
    this.headings.forEach((heading) => heading.removeAttribute("aria-sort"));
    this.headings[column].ariaSort = sign > 0 ? "ascending" : "descending";
    const byText = kind in LISTED ? (a, b) => a[0] - b[0] : naturalOrder;
    const compare = NUMERIC_KINDS.includes(kind) ? (a, b) => a - b : byText;
    this.order.sort((a, b) => (values[a] === null) - (values[b] === null) || sign * compare(values[a], values[b]));
    this.select();
  }

  select() {
    const wanted = this.filter.value.trim().toLowerCase();
    const texts = this.columns.filter(({ kind }) => !NUMERIC_KINDS.includes(kind));
    const matches = (row) => texts.some(({ values }) => String(values[row]).toLowerCase().includes(wanted));
    this.rows = wanted ? this.order.filter(matches) : this.order;
    this.show(0);
  }

  /** Show a page of rows. Paper gets the top of the table, as it is sorted and filtered. */
  show(first, printing = false) {
    this.first = first;
    if (printing) first = 0;
    const printed = this.rows.length <= 2 * PRINTED_ROWS ? this.rows.length : PRINTED_ROWS;
    const rows = this.rows.slice(first, first + (printing ? printed : PAGE_ROWS));
    const cells = (row) => this.columns.map(({ kind }, i) => make("td", { className: kind }, this.content(i, row)));
    this.body.replaceChildren(...rows.map((row) => make("tr", {}, ...cells(row))));
    const [from, to, total] = [first + 1, first + rows.length, this.rows.length].map((n) => n.toLocaleString("en-US"));
    this.position.textContent = rows.length ? `${from} to ${to} of ${total}` : "No rows match";
    this.back.disabled = first === 0;
    this.next.disabled = first + PAGE_ROWS >= this.rows.length;
  }

  content(column, row) {
    const { kind, values, floor } = this.columns[column];
    if (values[row] === null) return "–";
    if (values[row] < floor) return `below ${floor}`;
    if (kind === "node" || kind === "link") return idCell(kind, values[row]);
    if (kind in LISTED) return listCell(LISTED[kind], values[row]);
    if (kind === "number") return formatNumber(values[row], this.scales[column]);
    return kind === "time" ? moment(values[row], run) : String(values[row]);
  }
}
