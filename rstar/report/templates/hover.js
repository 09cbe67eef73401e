// Shows a quarter's values under the pointer, a finger or the arrow keys. Text goes in as text.
for (const plot of document.querySelectorAll(".plot")) {
  const { quarters, rows } = JSON.parse(plot.dataset.hover);
  const cursor = plot.querySelector(".cursor"), tip = plot.querySelector(".tip");
  let current = quarters.length;

  const show = (index) => {
    current = Math.max(0, Math.min(quarters.length - 1, index));
    const title = document.createElement("b");
    title.textContent = quarters[current];
    tip.replaceChildren(title);
    for (const [label, colour, values] of rows.filter((row) => row[2][current])) {
      const line = document.createElement("div"), mark = document.createElement("i");
      mark.style.background = colour;
      line.append(mark, `${label}: ${values[current]}`);
      tip.append(line);
    }
    cursor.hidden = tip.hidden = false;
    const width = plot.clientWidth, x = (width * (current + 0.5)) / quarters.length;
    const left = x > width / 2 ? x - tip.offsetWidth - 10 : x + 10;
    cursor.style.left = `${x}px`;
    tip.style.left = `${Math.max(0, Math.min(width - tip.offsetWidth, left))}px`;
  };
  const follow = (event) => {
    const box = plot.getBoundingClientRect();
    show(Math.floor(((event.clientX - box.left) / box.width) * quarters.length));
  };
  const hide = () => (cursor.hidden = tip.hidden = true);

  plot.addEventListener("pointermove", follow);
  plot.addEventListener("pointerdown", follow);
  plot.addEventListener("mouseleave", hide);
  plot.addEventListener("blur", hide);
  plot.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (step) show(current + step);
  });
}
