"use strict";
const menus = ["paper", "verdict"].map((name) => document.getElementById(name));
const all = (selector, root = document) => [...root.querySelectorAll(selector)];

function filter() {
  for (const item of all("[data-paper]")) {
    item.hidden = menus.some((menu) => menu.value && item.dataset[menu.id] !== menu.value);
  }
  for (const group of all(".group")) {
    const items = all("[data-paper]", group);
    const left = items.filter((item) => !item.hidden).length;
    group.hidden = items.length > 0 && left === 0;
  }
  const claims = all(".claim");
  const shown = claims.filter((claim) => !claim.hidden).length;
  document.getElementById("shown").textContent = `Showing ${shown} of ${claims.length}.`;
}

// A link must lead somewhere even when the filter hides its target.
function reveal(hash) {
  const target = document.getElementById(decodeURIComponent(hash.slice(1)));
  if (!target) return;
  if (target.closest("[hidden]")) {
    for (const menu of menus) menu.value = "";
    filter();
  }
  target.open = true;
  target.scrollIntoView();
}

for (const menu of menus) menu.addEventListener("change", filter);
addEventListener("hashchange", () => reveal(location.hash));
addEventListener("click", (event) => {
  const link = event.target.closest("a");
  if (link && link.hash === location.hash) reveal(link.hash);
});
document.body.classList.add("scripted");
filter();
reveal(location.hash);
