"use strict";
(() => {
  const byId = (id) => document.getElementById(id);
  const run = JSON.parse(byId("replay").textContent);
  const [map, play, scrubber, speed, timeline] = ["map", "play", "scrubber", "speed", "timeline"].map(byId);
  const [chartStart, chartEnd] = [Number(timeline.dataset.start), Number(timeline.dataset.end)];
  const last = run.t.length - 1;
  const sight = run.sight * run.scale;
  let frame = last;
  let animation = null;

  function add(parent, tag, attributes) {
    const element = parent.appendChild(document.createElementNS(parent.namespaceURI, tag));
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    return element;
  }

  // A robot is drawn in its own frame, in metres, and moved by its transform.
  const robots = [...document.querySelectorAll(".robot")].map((group) => {
    const rays = run.rays.map(([x, y, facing]) =>
      add(group, "line", { class: "ray", transform: `translate(${x} ${y}) rotate(${degrees(facing)})` }));
    add(group, "polygon", { points: run.outline.join(" ") });
    add(group, "line", { x2: Math.max(...run.outline.map(([x]) => x)) });
    return { group, rays };
  });

  const movingObstacles = map.querySelectorAll(".moving");

  function placing({ x, y, theta }) {
    const at = `${x[frame] * run.scale} ${-y[frame] * run.scale}`;
    return `translate(${at}) scale(${run.scale} ${-run.scale}) rotate(${degrees(theta[frame])})`;
  }

  function degrees(angle) {
    return (angle * 180) / Math.PI;
  }

  function fixed(value, decimals) {
    return (Number(value.toFixed(decimals)) + 0).toFixed(decimals).replace("-", "−");
  }

  function show(wanted) {
    frame = Math.max(0, Math.min(last, wanted));
    const [x, y] = [run.x[frame] * run.scale, -run.y[frame] * run.scale];
    movingObstacles.forEach((shape, index) => shape.setAttribute("transform", placing(run.moving[index])));
    for (const { group, rays } of robots) {
      group.setAttribute("transform", placing(run));
      run.ranges[frame].forEach((range, sensor) => {
        rays[sensor].setAttribute("x2", range || run.maxRange);
        rays[sensor].classList.toggle("hit", range > 0);
      });
    }
    byId("close-up").setAttribute("viewBox", `${x - sight} ${y - sight} ${2 * sight} ${2 * sight}`);
    byId("cursor").style.left = `${(100 * (run.t[frame] - chartStart)) / (chartEnd - chartStart)}%`;
    map.classList.toggle("ended", frame === last);
    scrubber.value = frame;
    describe();
  }

  function describe() {
    const [behaviour, colour] = run.behaviours[run.behaviour[frame]];
    const seen = run.ranges[frame].filter((range) => range > 0);
    const texts = {
      clock: `${fixed(run.t[frame], 2)} s`,
      behaviour,
      position: `(${fixed(run.corner[0] + run.x[frame], 2)}, ${fixed(run.corner[1] + run.y[frame], 2)}) m`,
      heading: `${fixed(run.theta[frame], 2)} rad`,
      velocity: `${fixed(run.v[frame], 3)} m/s`,
      "turn-rate": `${fixed(run.omega[frame], 2)} rad/s`,
      nearest: seen.length ? `${fixed(Math.min(...seen), 3)} m` : "nothing seen",
    };
    for (const [id, text] of Object.entries(texts)) byId(id).textContent = text;
    byId("swatch").style.background = colour;
    scrubber.setAttribute("aria-valuetext", texts.clock);
  }

  function frameAt(time) {
    const next = run.t.findIndex((t) => t > time);
    return next < 0 ? last : next - 1;
  }

  function pause() {
    cancelAnimationFrame(animation);
    animation = null;
    play.textContent = "Play";
  }

  function seek(wanted) {
    pause();
    show(wanted);
  }

  function toggle() {
    if (animation !== null) return pause();
    if (frame === last) show(0);
    let time = run.t[frame];
    let before = null;
    const advance = (now) => {
      // A hidden tab gets no frames; it carries on from where it was.
      time += (Math.min(now - (before ?? now), 250) / 1000) * Number(speed.value);
      before = now;
      show(frameAt(time));
      if (frame === last) pause();
      else animation = requestAnimationFrame(advance);
    };
    play.textContent = "Pause";
    animation = requestAnimationFrame(advance);
  }

  function changeSpeed(by) {
    speed.selectedIndex = Math.max(0, Math.min(speed.length - 1, speed.selectedIndex + by));
  }

  function seekToPointer(event) {
    if (event.buttons !== 1) return;
    timeline.setPointerCapture(event.pointerId);
    const { left, width } = timeline.getBoundingClientRect();
    seek(frameAt(chartStart + ((event.clientX - left) / width) * (chartEnd - chartStart)));
  }

  const keys = {
    " ": toggle,
    ArrowLeft: (event) => seek(frame - (event.shiftKey ? 10 : 1)),
    ArrowRight: (event) => seek(frame + (event.shiftKey ? 10 : 1)),
    Home: () => seek(0),
    End: () => seek(last),
    "+": () => changeSpeed(1),
    "=": () => changeSpeed(1),
    "-": () => changeSpeed(-1),
  };
  document.addEventListener("keydown", (event) => {
    const isClick = event.key === " " && event.target === play;
    if (!keys[event.key] || isClick || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key](event);
  });
  play.addEventListener("click", toggle);
  scrubber.addEventListener("input", () => seek(Number(scrubber.value)));
  timeline.addEventListener("pointerdown", seekToPointer);
  timeline.addEventListener("pointermove", seekToPointer);

  byId("close-up").style.setProperty("--pen", `${sight / 70}px`);
  map.classList.add("replaying");
  for (const id of ["controls", "moment", "timeline"]) byId(id).hidden = false;
  show(last);
})();
