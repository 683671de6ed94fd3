// Searches, sorts and pages the three tables in place. Every link also works without this.

const section = document.getElementById("regions");
const tables = document.getElementById("tables");
const search = section.querySelector("input[type=search]");
let latest, typing;

async function load(query) {
  const request = (latest = fetch(section.dataset.tables + query));
  tables.setAttribute("aria-busy", true);
  const response = await request.catch(() => null);
  const html = response?.ok && !response.redirected ? await response.text() : null;
  if (request !== latest) return;
  if (html === null) return location.assign(`${location.pathname}${query}`);
  const focused = tables.contains(document.activeElement) && document.activeElement.id;
  tables.innerHTML = html;
  tables.removeAttribute("aria-busy");
  history.replaceState(null, "", `${location.pathname}${query}#regions`);
  if (focused) (document.getElementById(focused) ?? tables.querySelector(".scroll"))?.focus({ preventScroll: true });
}

// A search looks in all three sets, and opens the first that has a match.
function find() {
  clearTimeout(typing);
  const query = new URLSearchParams(location.search);
  query.delete("page");
  query.delete("set");
  query.set("q", search.value);
  load(`?${query}`);
}

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href^='?']");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  if (!section.contains(link)) {
    search.value = "";
    section.scrollIntoView();
  }
  load(link.search);
});

search.addEventListener("input", () => {
  clearTimeout(typing);
  typing = setTimeout(find, 200);
});

search.form.addEventListener("submit", (event) => {
  event.preventDefault();
  find();
});
