// The keyboard. A control keeps the keys that it needs itself.

function bindKeys({ list, chart, player, details, marks, questions }) {
  const plain = {
    ArrowRight: () => (questions.isOn ? questions.passOver() : list.step(1)),
    ArrowLeft: () => (questions.isOn ? questions.goBack() : list.step(-1)),
    " ": () => player.toggle(),
    "+": () => chart.zoom(0.5),
    "=": () => chart.zoom(0.5),
    "-": () => chart.zoom(2),
    0: () => chart.showWhole(),
  };
  Object.keys(survey.labels).forEach((label, index) => {
    // A key that is held down must not answer the questions that follow.
    plain[index + 1] = ({ repeat }) =>
      repeat || (questions.isOn ? questions.answer(label) : details.mark(label));
  });
  const shifted = { ArrowRight: () => chart.move(0.25), ArrowLeft: () => chart.move(-0.25) };

  let isTabbing = false;
  addEventListener("pointerdown", () => (isTabbing = false), true);
  addEventListener("keydown", (event) => {
    const { key, target } = event;
    isTabbing ||= key === "Tab";
    const isTyping = target.matches("input:not([type])");
    // After a click the keys go on stepping and playing; after Tab they work the control.
    const owners = { " ": "button, audio, input, select:not([size])", Arrow: "audio, input" };
    const owner = owners[key.startsWith("Arrow") ? "Arrow" : key];
    const isControls = isTabbing && owner && target.matches(owner);
    let action;
    if (event.ctrlKey || event.metaKey) {
      const undo = isTyping || event.shiftKey ? null : () => marks.undo();
      action = { s: () => marks.save(), z: undo }[key.toLowerCase()];
    } else if (isTyping) {
      action = ["Enter", "Escape"].includes(key) ? () => target.blur() : null;
    } else if (!isControls) {
      action = (event.shiftKey && shifted[key]) || plain[key];
    }
    if (!action || event.altKey || document.querySelector("dialog[open]")) return;
    event.preventDefault();
    action(event);
  });
}
