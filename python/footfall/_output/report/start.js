// Starts a report's map, and draws each brief's own map once it comes into sight or is printed.

const { data } = new PlanMap(await unpack(JSON.parse(element("map-data").textContent)));
const undrawn = new Set(document.querySelectorAll("[data-brief]"));

function drawBrief(figure) {
  if (!undrawn.delete(figure)) return;
  const picked = Number(figure.dataset.brief), canvas = figure.querySelector("canvas");
  const shown = { picked, theme: "share", view: data.ours.ranks[picked] ? "after" : "before", rivals: true };
  const scene = new Scene(data, shown);
  const place = [data.ours.x[picked], data.ours.y[picked], Number(figure.dataset.reach)];
  const width = figure.clientWidth > 0 && figure.clientWidth < 500 ? figure.clientWidth : 680;
  const sight = Sight.around(data.size, place, width, width < 500 ? width : 380);
  // A closed site keeps its cross, over the share that it has today.
  scene.moment = "after";
  scene.draw(sight.contextOf(canvas, 2), sight, false);
  canvas.style.background = data.background;
  figure.querySelector(".classes").replaceChildren(...scene.keys());
  figure.dataset.drawn = "";
}

const watcher = new IntersectionObserver((seen) => seen.forEach((one) => one.isIntersecting && drawBrief(one.target)));
undrawn.forEach((figure) => watcher.observe(figure));
window.addEventListener("beforeprint", () => undrawn.forEach(drawBrief));
