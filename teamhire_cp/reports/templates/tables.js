"use strict";
const FIRST_ROWS = 40;
const search = document.querySelector("#search");
const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const order = new Intl.Collator(undefined, { numeric: true }).compare;

function enliven(table) {
  const body = table.tBodies[table.tBodies.length - 1];
  const texts = new Map([...body.rows].map((row) => [row, plain(row.textContent)]));
  const line = table.insertAdjacentElement("afterend", document.createElement("p"));
  const count = line.appendChild(document.createElement("span"));
  const more = line.appendChild(document.createElement("button"));
  let most = FIRST_ROWS;
  line.className = "more soft";
  more.textContent = "Show all";
  more.onclick = () => { most = Infinity; show(); };

  function show() {
    const words = plain(search.value).split(/\s+/).filter(Boolean);
    let found = 0;
    for (const row of body.rows) {
      row.hidden = !words.every((word) => texts.get(row).includes(word));
      row.classList.toggle("later", !row.hidden && ++found > most);
    }
    more.hidden = found <= most;
    line.classList.toggle("searched", words.length > 0);
    count.textContent = words.length ? `${found} of ${texts.size} match. ` : more.hidden ? "" : `The first ${most} of ${found}. `;
  }

  for (const header of table.querySelectorAll("thead th:not(.track)")) {
    const button = document.createElement("button");
    button.append(...header.childNodes);
    header.append(button);
    button.onclick = () => {
      const sign = header.ariaSort === "ascending" ? -1 : 1;
      const keyed = [...body.rows].map((row) => [row.cells[header.cellIndex], row]);
      keyed.sort(([a], [b]) => sign * ("sort" in a.dataset ? a.dataset.sort - b.dataset.sort : order(a.textContent, b.textContent)));
      body.append(...keyed.map(([, row]) => row));
      for (const other of header.parentNode.cells) other.ariaSort = null;
      header.ariaSort = sign > 0 ? "ascending" : "descending";
      show();
    };
  }
  search.addEventListener("input", show);
  show();
}

document.querySelectorAll("table").forEach(enliven);
search.hidden = false;
