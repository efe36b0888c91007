// Keeps a page current: asks the server for it again, and swaps in the parts that have changed.
(() => {
  const pulse = document.getElementById("pulse");
  let asked = 0, timer;

  function swap(fresh) {
    if (fresh.querySelector("main").id !== document.querySelector("main").id) {
      document.querySelector("main").replaceWith(fresh.querySelector("main"));
    }
    const stops = () => [...document.querySelectorAll("main a, main [tabindex]")];
    const focused = document.activeElement, place = stops().indexOf(focused);
    for (const part of fresh.querySelectorAll("[data-live]")) {
      const old = document.getElementById(part.id);
      if (old && !old.isEqualNode(part)) old.replaceWith(part);
    }
    if (!focused.isConnected) (focused.id ? document.getElementById(focused.id) : stops()[place])?.focus({ preventScroll: true });
    document.body.dataset.version = fresh.body.dataset.version;
  }

  // A screen reader speaks each change, so the same words are not written again.
  function tell(state, words) {
    pulse.className = state;
    if (pulse.textContent !== words) pulse.textContent = words;
  }

  async function refresh() {
    clearTimeout(timer);
    const turn = ++asked;
    try {
      const response = await fetch(location.origin + location.pathname + location.search, {
        headers: { "Tailwatch-Version": document.body.dataset.version }, signal: AbortSignal.timeout(15000),
      });
      const text = await response.text();
      if (turn !== asked) return;
      if (response.status !== 204) swap(new DOMParser().parseFromString(text, "text/html"));
      tell("", "Live");
    } catch {
      if (turn !== asked) return;
      tell("lost", "No connection: these figures may be old");
    }
    timer = setTimeout(refresh, document.hidden ? 30000 : 2000);
  }

  document.addEventListener("input", event => {
    const url = new URL(location);
    url.searchParams.set("q", event.target.value);
    url.searchParams.delete("offset");
    history.replaceState(null, "", url.search); // a whole URL is refused if the page was opened with a password in it
    document.body.dataset.version = "";
    refresh();
  });
  document.addEventListener("keydown", event => {
    const search = document.getElementById("search");
    if (event.key !== "/" || !search || event.target === search) return;
    event.preventDefault();
    search.focus();
  });
  document.addEventListener("visibilitychange", refresh);
  refresh();
})();
