// Shows a chart's values under the pointer or by the arrow keys, and opens a range that is dragged over.
(() => {
  const states = new WeakMap();
  const plotOf = event => event.target.closest?.(".plot[data-values]");
  const element = (parent, name) => parent.appendChild(Object.assign(document.createElement("div"), { className: name }));
  const stateOf = plot => {
    if (!states.has(plot)) states.set(plot, JSON.parse(plot.dataset.values));
    return states.get(plot);
  };
  const shareOf = (s, index) => (s.x[index] - s.low) / (s.high - s.low);
  const label = (s, index) => s.dated ? new Date(s.x[index] * 864e5).toISOString().slice(0, 10) : String(s.x[index]);
  const write = (s, y) => s.percent ? (100 * y).toPrecision(3) + "%" : y.toLocaleString("en-US", { maximumSignificantDigits: 15 });

  function indexAt(plot, event) {
    const s = stateOf(plot), box = plot.getBoundingClientRect();
    const x = s.low + (s.high - s.low) * (event.clientX - box.left) / box.width;
    const next = s.x.findIndex(value => value >= x);
    if (next < 0) return s.x.length - 1;
    return next > 0 && x - s.x[next - 1] < s.x[next] - x ? next - 1 : next;
  }

  function show(plot, index) {
    const s = stateOf(plot);
    s.index = Math.min(Math.max(index, 0), s.x.length - 1);
    s.cursor ??= element(plot, "cursor");
    s.tip ??= Object.assign(element(s.cursor, "tip"), { role: "status" });
    s.cursor.hidden = false;
    s.cursor.style.left = 100 * shareOf(s, s.index) + "%";
    s.cursor.classList.toggle("late", shareOf(s, s.index) > 0.5);
    const rows = (s.layers ?? []).filter(layer => layer.y[s.index] != null).map(layer => layer.name + "  " + write(s, layer.y[s.index]));
    s.tip.textContent = [label(s, s.index), ...rows].join("\n");
    if (s.from === undefined) return;
    s.span ??= element(plot, "span");
    s.span.style.left = 100 * shareOf(s, Math.min(s.from, s.index)) + "%";
    s.span.style.width = 100 * Math.abs(shareOf(s, s.index) - shareOf(s, s.from)) + "%";
  }

  function hide(plot) {
    const s = stateOf(plot);
    if (s.cursor) s.cursor.hidden = true;
    s.span?.remove();
    s.from = s.span = undefined;
  }

  const on = (type, handle) => document.addEventListener(type, event => {
    const plot = plotOf(event);
    if (plot) handle(plot, event);
  });
  on("pointermove", (plot, event) => show(plot, indexAt(plot, event)));
  on("pointerout", (plot, event) => plot.contains(event.relatedTarget) || hide(plot));
  on("focusout", hide);
  on("pointerdown", (plot, event) => {
    if ("zooms" in plot.dataset && event.pointerType === "mouse") stateOf(plot).from = indexAt(plot, event);
  });
  on("pointerup", (plot, event) => {
    const s = stateOf(plot), from = s.from, to = indexAt(plot, event);
    hide(plot);
    if (!(Math.abs(to - from) >= 5)) return;
    const url = new URL(location);
    url.searchParams.delete("range");
    url.searchParams.set("from", label(s, Math.min(from, to)));
    url.searchParams.set("to", label(s, Math.max(from, to)));
    location.assign(url);
  });
  on("keydown", (plot, event) => {
    const s = stateOf(plot), step = { ArrowLeft: -1, ArrowRight: 1, PageUp: -20, PageDown: 20, Home: -1e9, End: 1e9 }[event.key];
    if (!step) return;
    event.preventDefault();
    show(plot, (s.index ?? s.x.length) + step);
  });
})();
