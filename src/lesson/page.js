// Shows one frame of the register at a time. Without this script, the last one shows.
for (const figure of document.querySelectorAll(".register")) {
  const frames = figure.querySelectorAll(".frame");
  const [controls, slider, back, next] = [".controls", "input", ".back", ".next"].map((part) => figure.querySelector(part));
  const show = (index) => {
    frames.forEach((frame, at) => (frame.hidden = at !== index));
    slider.value = index;
    back.disabled = index === 0;
    next.disabled = index === frames.length - 1;
  };
  slider.addEventListener("input", () => show(slider.valueAsNumber));
  back.addEventListener("click", () => show(slider.valueAsNumber - 1));
  next.addEventListener("click", () => show(slider.valueAsNumber + 1));
  figure.setAttribute("aria-live", "polite");
  controls.hidden = false;
  addEventListener("beforeprint", () => slider.valueAsNumber === 0 && show(frames.length - 1));
  show(0);
}
