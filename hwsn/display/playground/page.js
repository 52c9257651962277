// The playground on the site, where the address holds the setting.

import { readQuery, writeQuery } from "./address.js";
import { element } from "./elements.js";
import { mountPlayground } from "./view.js";

/** The compact form leaves its page's address alone, and links to the full form. */
function mountCompact(host, start, defaults) {
  const link = (setting) => `playground.html?${writeQuery(setting, defaults)}`;
  mountPlayground(host, start, { compact: true, link });
}

/** The browser remembers which challenges are met. The open one belongs to this step of the history. */
function keptProgress() {
  const key = `hwsn-challenges ${location.pathname}`; // other sites on this host have other paths
  const stored = () => JSON.parse(localStorage.getItem(key)) ?? [];
  let latest = history.state?.open;
  // A jump to a heading is a new step, which starts with no state.
  addEventListener("hashchange", () => history.replaceState({ open: latest }, ""));
  function save({ open, met }) {
    latest = open;
    history.replaceState({ open }, "");
    // Another tab may have met others.
    localStorage.setItem(key, JSON.stringify([...new Set([...stored(), ...met])]));
  }
  return { open: latest, met: stored(), save };
}

function mountFull(host, start, defaults) {
  let pending;

  function link(setting) {
    const address = new URL(location.href);
    address.search = writeQuery(setting, start);
    address.hash = "";
    return address.href;
  }

  function onChange(setting) {
    notice.hidden = true;
    // Browsers limit how often a page may rewrite its address.
    clearTimeout(pending);
    pending = setTimeout(() => history.replaceState(history.state, "", link(setting)), 200);
  }

  const progress = keptProgress();
  const playground = mountPlayground(host, start, { onChange, link, defaults, progress });
  const notice = element("p", { hidden: "" });
  host.prepend(notice);
  function followAddress() {
    const { setting, refused } = readQuery(location.search, start);
    playground.show(setting);
    notice.textContent = `The address is damaged. These have their defaults: ${
      refused.join(", ")
    }.`;
    notice.hidden = !refused.length;
  }
  followAddress();
  // A jump to a heading counts as a step in history too, and keeps the query.
  addEventListener("popstate", followAddress);
}

export function mountOnPage(host) {
  const { start, defaults, compact } = JSON.parse(host.dataset.options);
  (compact ? mountCompact : mountFull)(host, start, defaults);
}
