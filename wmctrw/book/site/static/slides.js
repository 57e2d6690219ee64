// Runs a deck of tools/slides.py: fits each slide, and lets one key do everything.
"use strict";

const all = (element, selector) => [...element.querySelectorAll(selector)];

// Each click is one of reveal.js's fragments: a line, a move of a slider or an answer.
function addClicks() {
  for (const equation of all(document, ".wm-by-line")) {
    const rows = all(equation, "mjx-mtr").filter((row) => row.parentElement.children.length > 1);
    const outermost = rows.filter((row) => row.parentElement === rows[0].parentElement);
    outermost.slice(1).forEach((row) => row.classList.add("fragment"));
  }
  for (const question of all(document, ".wm-question:not(.wm-game)")) {
    question.insertAdjacentHTML("beforeend", '<i class="fragment wm-answer"></i>');
  }
}

// A line must not break between a formula and the comma after it.
function tiePunctuation(formula) {
  const marks = formula.nextSibling?.nodeValue?.match(/^[.,;:?!)]+/)?.[0];
  if (!marks) return;
  formula.nextSibling.deleteData(0, marks.length);
  formula.append(marks);
  formula.style.whiteSpace = "nowrap";
}

// Shows one reply of a question, or none. A slide has no room for more.
function showReply(question, reply) {
  for (const why of all(question, ".wm-why")) {
    why.hidden = why !== reply;
    if (why.matches(".wm-choice + *")) {
      why.previousElementSibling.classList.toggle("wm-chosen", why === reply);
    }
  }
}

function setSliders(mark) {
  for (const [name, position] of Object.entries(JSON.parse(mark.dataset.setting))) {
    const slider = mark.parentElement.querySelector(`input[name="${name}"]`);
    slider.value = position;
    slider.dispatchEvent(new Event("input", { bubbles: true }));
  }
}

// Brings the figures and questions in `part` to where the clicks so far leave them.
function follow(part) {
  for (const figure of [part.closest(".wm-live") ?? all(part, ".wm-live")].flat()) {
    setSliders(all(figure, "[data-setting]:is(.visible, :not(.fragment))").at(-1));
  }
  for (const mark of part.matches(".wm-answer") ? [part] : all(part, ".wm-answer")) {
    const right = mark.parentElement.querySelector(".wm-choice[data-right] + *, .wm-why[data-right]");
    showReply(mark.parentElement, mark.matches(".visible") ? right : null);
  }
}

// The type shrinks until the slide holds its longest reply, but never below 22 pixels.
function fit(slide) {
  const body = slide.querySelector(".wm-body");
  for (const image of all(body, ".wm-live img")) {
    const isTall = image.getAttribute("width") < 1.9 * image.getAttribute("height");
    image.closest(".wm-live").classList.toggle("wm-tall", isTall);
  }
  const spills = (box) => box.scrollHeight > box.clientHeight + 2 || box.scrollWidth > box.clientWidth + 2;
  const replies = all(body, ".wm-question:not(.wm-game) .wm-why");
  const tooLong = (why) => {
    why.hidden = false;
    const result = spills(body);
    why.hidden = true;
    return result;
  };
  for (let size = 34; size > 22 && (spills(body) || replies.some(tooLong)); ) {
    body.style.fontSize = `${--size}px`;
  }
}

// The speaker's window shows two more copies of the deck. If they moved by themselves,
// their late reports would undo quick presses. So they hand each key to the main window,
// and only follow it.
const mainWindow = new URLSearchParams(location.search).has("receiver") && parent.opener;
const tell = (target, message) => target.postMessage(JSON.stringify(message), "*");

addEventListener("message", (event) => {
  if (!String(event.data).includes('"triggerKey"')) return;
  document.activeElement.blur(); // reveal.js ignores keys while a slider has the focus
  if (!mainWindow) return;
  event.stopImmediatePropagation();
  mainWindow.postMessage(event.data, "*");
});

// A clicker sends Page Down and Page Up, which a slider with the focus would swallow.
addEventListener("keydown", (event) => {
  const move = { PageDown: Reveal.next, PageUp: Reveal.prev }[event.key];
  if (!(move || mainWindow) || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  event.stopPropagation();
  document.activeElement.blur();
  if (mainWindow) tell(mainWindow, { method: "triggerKey", args: [event.keyCode] });
  else move();
}, true);

// Other clickers send the arrow keys, so a slider lets go of the focus after a drag.
addEventListener("pointerup", ({ target }) => {
  if (target.matches?.("input[type=range]")) setTimeout(() => target.blur());
});

addEventListener("click", ({ target }) => {
  const choice = target.closest?.(".wm-question:not(.wm-game) .wm-choice");
  if (choice) showReply(choice.closest(".wm-question"), choice.nextElementSibling);
});

addEventListener("load", async () => {
  await MathJax.startup.promise;
  await document.fonts.ready;
  addClicks();
  all(document, ".wm-slide span.math").forEach(tiePunctuation);
  all(document, ".wm-slide").forEach(fit);
  all(document, ".wm-controls").forEach((box) => (box.dataset.preventSwipe = ""));
  follow(document.body);
  document.documentElement.classList.add("wm-fitted");
  const ready = Reveal.initialize({
    width: 1280,
    height: 720,
    margin: 0,
    maxScale: 4,
    center: false,
    hash: true,
    controls: false,
    slideNumber: "c/t",
    transition: "none",
    scrollActivationWidth: null,
    defaultTiming: 0, // without it, the speaker's window ignores the slides' times
    plugins: [RevealNotes],
  });
  Reveal.configure({ postMessageEvents: false }); // the copies' address turns this on
  await ready;
  Reveal.on("slidechanged", ({ currentSlide }) => follow(currentSlide));
  for (const name of ["fragmentshown", "fragmenthidden"]) {
    Reveal.on(name, ({ fragments }) => fragments.forEach(follow));
  }
  follow(Reveal.getCurrentSlide());
  if (mainWindow) {
    document.body.inert = true; // the class would not see a slider that moved here
    tell(parent, { namespace: "reveal", eventName: "ready" }); // asks for the slide
  }
  document.documentElement.classList.add("wm-ready");
});
