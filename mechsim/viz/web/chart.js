// Charts against time, redrawn to fit the screen so that their text stays readable on a phone.
function ticks(low, high, most) {
  const step = roundBelow(((high - low) / most) * 2), first = Math.ceil(low / step - 1e-9);
  const count = clamp(Math.floor(high / step + 1e-9) - first + 1, 0, 40);
  return Array.from({ length: count }, (_, i) => Number(((first + i) * step).toPrecision(10)));
}

class Chart {
  constructor(canvas, unit, seek) {
    Object.assign(this, { canvas, unit });
    canvas.addEventListener("click", (event) => seek?.(this.timeAt(event.offsetX)));
  }

  // Draws the axes, then calls `marks` with the pen and the functions that place a time and a value.
  draw([start, end], [low, high], cursor, marks) {
    const [pen, width, height] = fresh(this.canvas), top = 20, bottom = height - 20;
    if (!(end > start)) end = start + 1;
    if (!(high - low > 1e-6 * Math.abs(high))) [low, high] = [low - (Math.abs(low) / 10 || 1), high + (Math.abs(high) / 10 || 1)];
    const values = ticks(low, high, 4), [factor, unit] = prefixed(end, "s"), right = width - 4;
    const left = Math.max(40, ...values.map((value) => pen.measureText(value).width + 8));
    const x = (time) => left + ((time - start) / (end - start)) * (right - left);
    const y = (value) => bottom - ((value - low) / (high - low)) * (bottom - top);
    this.timeAt = (pixel) => start + ((pixel - left) / (right - left)) * (end - start);
    const rule = (colour, ...box) => Object.assign(pen, { fillStyle: colour }).fillRect(...box);
    const label = (words, textAlign, ...place) => Object.assign(pen, { fillStyle: "#66727f", textAlign }).fillText(words, ...place);
    for (const value of values) {
      rule("#e6eaee", left, Math.round(y(value)), right - left, 1);
      label(value, "right", left - 5, y(value) + 4);
    }
    for (const time of ticks(start / factor, end / factor, width / 110)) {
      rule("#66727f", Math.round(x(time * factor)), bottom, 1, 4);
      if (x(time * factor) < right - 70) label(time, "center", x(time * factor), height - 4);
    }
    label(this.unit, "left", 0, 11);
    label(`time, ${unit}`, "right", right, height - 4);
    marks(pen, x, y);
    if (cursor >= start && cursor <= end) rule("#1f2933", x(cursor) - 0.5, top - 4, 1.2, bottom - top + 4);
  }
}

// Adds one of the report's plots. Gives the function that draws it with the cursor at a time.
function addPlot(plot, seek) {
  const figure = add(byId("plots"), "figure");
  add(figure, "h3", plot.title);
  const canvas = add(figure, "canvas", "", "chart"), chart = new Chart(canvas, plot.unit, seek);
  addKey(add(figure, "figcaption", "", "key"), plot.curves.map((curve) => [curve.name, curve.colour]));
  const curves = plot.curves.map((curve) => [unpack(curve.times), unpack(curve.values, Float32Array), curve.colour]);
  const extreme = (pick) => pick(...curves.map(([, values]) => pick(...values)));
  const range = [extreme(Math.min), extreme(Math.max)];
  return (cursor) => chart.draw([data.start, data.end], range, cursor, (pen, x, y) => {
    curves.forEach(([times, values, strokeStyle], number) => {
      pen.beginPath();
      times.forEach((time, i) => pen.lineTo(x(time), y(values[i])));
      pen.setLineDash(number % 2 ? [5, 4] : []);
      Object.assign(pen, { strokeStyle, lineWidth: 1.2 }).stroke();
    });
  });
}
