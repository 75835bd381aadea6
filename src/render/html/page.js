"use strict";
// Data goes into the page through textContent and attributes only.
const $ = (id) => document.getElementById(id);
const data = JSON.parse($("data").textContent);
const VALUES = {
  t: { mark: "✓", name: "true", corner: 17 },
  f: { mark: "✗", name: "false", corner: 0 },
  u: { mark: "?", name: "unknown", corner: 7 },
  n: { mark: "∅", name: "no model", corner: 7 },
};
const HALF_HEIGHT = 17;
// `model` and `step` are null for the values over all models.
const state = { scene: 0, shape: 0, node: 0, model: null, step: null };

function add(parent, tag, attributes = {}, text = "") {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

function change(update) {
  Object.assign(state, update);
  show();
}

// Where the line from a node's centre towards a point leaves its box.
function border(node, x, y) {
  const [dx, dy] = [x - node.x, y - node.y];
  const scale = 1 / Math.max(Math.abs(dx) / (node.width / 2 + 3), Math.abs(dy) / (HALF_HEIGHT + 3));
  return [node.x + dx * scale, node.y + dy * scale];
}

const reverse = (edge) => data.edges.find((other) => other.from === edge.to && other.to === edge.from);
const isSymmetric = (edge) => edge.from !== edge.to && reverse(edge)?.label === edge.label;

function curve(edge) {
  const [from, to] = [data.nodes[edge.from], data.nodes[edge.to]];
  if (from === to) {
    const [x, y] = [from.x + from.width / 2, from.y];
    return [`M${x} ${y - 8}C${x + 36} ${y - 30} ${x + 36} ${y + 30} ${x + 2} ${y + 8}`, x + 26, y - 24];
  }
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const length = Math.hypot(dx, dy);
  const isMutual = reverse(edge) && !isSymmetric(edge);
  const others = data.nodes.filter((node) => node !== from && node !== to);
  const bent = (bend) => {
    const [x, y] = [from.x + dx / 2 - (dy / length) * bend, from.y + dy / 2 + (dx / length) * bend];
    const [start, end] = [border(from, x, y), border(to, x, y)];
    const at = (t) => [x, y].map((middle, i) => (1 - t) ** 2 * start[i] + 2 * t * (1 - t) * middle + t * t * end[i]);
    const hides = ([px, py], node) =>
      Math.abs(px - node.x) < node.width / 2 + 12 && Math.abs(py - node.y) < HALF_HEIGHT + 8;
    const points = Array.from({ length: 19 }, (_, i) => at((i + 1) / 20));
    const hidden = points.filter((point) => others.some((node) => hides(point, node))).length;
    return { hidden, drawn: [`M${start}Q${x} ${y} ${end}`, ...at(0.5)] };
  };
  // An edge bends away from its reverse, and as little as it can around other nodes.
  const bends = isMutual ? [60, 130, 200, 300] : [0, 70, -70, 140, -140, 220, -220];
  return bends.map(bent).reduce((best, next) => (next.hidden < best.hidden ? next : best)).drawn;
}

function draw() {
  const svg = $("graph");
  // An edge and its reverse are one line with two heads.
  const edges = data.edges.filter((edge) => edge.from <= edge.to || !isSymmetric(edge));
  const curves = edges.map(curve);
  curves.forEach(([d], index) => add(svg, "path", { class: isSymmetric(edges[index]) ? "edge both" : "edge", d }));
  curves.forEach(([, x, y], index) => add(svg, "text", { class: "edge-label", x, y }, edges[index].label));
  const groups = data.nodes.map((node, index) => {
    const group = add(svg, "g", { transform: `translate(${node.x} ${node.y})`, role: "button", tabindex: 0 });
    add(group, "rect", { x: -node.width / 2, y: -HALF_HEIGHT, width: node.width, height: 2 * HALF_HEIGHT });
    add(group, "text", {}, node.label);
    add(group, "title", {}, node.name);
    group.addEventListener("click", () => change({ node: index }));
    group.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      change({ node: index });
    });
    return group;
  });
  const box = svg.getBBox();
  const [width, height] = [box.width + 48, box.height + 48];
  svg.setAttribute("viewBox", `${box.x - 24} ${box.y - 24} ${width} ${height}`);
  // A wide drawing scrolls rather than shrink past reading.
  Object.assign(svg.style, { maxWidth: `${width * 1.15}px`, minWidth: `${width * 0.7}px` });
  return groups;
}

function showControls(scene) {
  [...$("semantics").children].forEach((button, index) => button.setAttribute("aria-pressed", index === state.scene));
  const count = `${scene.models.length}${scene.moreModels ? " or more" : ""}`;
  $("model").replaceChildren();
  const overall = scene.oddCycle ? "none" : scene.models.length ? `all (${count})` : "the one model";
  add($("model"), "option", { value: "" }, overall);
  scene.models.forEach((_, index) => add($("model"), "option", { value: index }, `model ${index + 1}`));
  Object.assign($("model"), { value: state.model ?? "", disabled: !scene.models.length });

  const last = scene.steps.length;
  Object.assign($("step"), { max: last, value: state.step ?? last });
  $("back").disabled = state.step === 0;
  $("forward").disabled = state.step === null;
  const total = scene.moreSteps ? `the first ${last - 1}` : last - 1;
  $("step-name").textContent =
    state.step === null ? "the result" : `step ${state.step} of ${total}, towards ${scene.baseName}`;

  $("alert").hidden = !scene.oddCycle;
  $("alert").textContent = `No model under ${scene.name}. The odd cycle at fault: ${scene.oddCycle}`;
}

function why(scene, atom) {
  const text = (reading) => data.texts[reading.why[atom]];
  if (scene.oddCycle) return `There is no model, because of the odd cycle\n${scene.oddCycle}`;
  if (state.model !== null) return text(scene.models[state.model]) ?? text(scene.base);
  if (scene.base.values[atom] !== "u" || !scene.models.length) return text(scene.base);
  const cases = ["t", "f"].flatMap((value) => {
    const index = scene.models.findIndex((model) => model.values[atom] === value);
    return index < 0 ? [] : [`In model ${index + 1}:\n${text(scene.models[index])}`];
  });
  return [...(scene.values[atom] === "u" ? [text(scene.base)] : []), ...cases].join("\n");
}

function showNode(scene, atom) {
  const node = data.nodes[state.node];
  $("title").textContent = `${data.shapes[state.shape]} at ${node.name}`;
  $("values").replaceChildren();
  for (const each of data.scenes) {
    const [row, value] = [add($("values"), "tr"), each.values[atom]];
    add(row, "td", {}, each.name);
    add(row, "td", { class: value }, `${VALUES[value].mark} ${VALUES[value].name}`);
  }
  $("why").textContent = why(scene, atom);
  $("facts").textContent = node.facts.join("\n") || "none that the shapes read";
}

function show() {
  const scene = data.scenes[state.scene];
  showControls(scene);
  if (!data.nodes.length || !data.shapes.length) return;
  const values = scene.steps[state.step] ?? scene.models[state.model]?.values ?? scene.values;
  const first = state.shape * data.nodes.length;
  groups.forEach((group, index) => {
    const [value, node] = [values[first + index], data.nodes[index]];
    group.setAttribute("class", `node ${value}${data.targets[first + index] === "1" ? " target" : ""}`);
    group.setAttribute("aria-pressed", index === state.node);
    group.setAttribute("aria-label", `${node.name}: ${VALUES[value].name}`);
    group.querySelector("rect").setAttribute("rx", VALUES[value].corner);
    group.querySelector("text").textContent = `${VALUES[value].mark} ${node.label}`;
  });
  showNode(scene, first + state.node);
}

function stepTo(step) {
  change({ step: step < data.scenes[state.scene].steps.length ? step : null, model: null });
}

const groups = draw();
data.scenes.forEach((scene, index) => {
  const button = add($("semantics"), "button", { type: "button" }, scene.name);
  button.addEventListener("click", () => change({ scene: index, model: null, step: null }));
});
data.shapes.forEach((name, index) => add($("shape"), "option", { value: index }, name));
$("shape").addEventListener("change", ({ target }) => change({ shape: Number(target.value) }));
$("model").addEventListener("change", ({ target }) =>
  change({ model: target.value === "" ? null : Number(target.value), step: null }),
);
$("step").addEventListener("input", ({ target }) => stepTo(Number(target.value)));
$("back").addEventListener("click", () => stepTo(Number($("step").value) - 1));
$("forward").addEventListener("click", () => stepTo(Number($("step").value) + 1));
$("omissions").textContent = data.omissions.join(" ");
$("summary").textContent = data.summary;
show();
if (groups.length) {
  const [node, canvas] = [groups[0].getBoundingClientRect(), $("canvas").getBoundingClientRect()];
  $("canvas").scrollBy(node.x - canvas.x - (canvas.width - node.width) / 2, node.y - canvas.y - canvas.height / 3);
}
