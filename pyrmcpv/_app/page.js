// The program holds every answer. This script sends it each change, and shows what it sends back.
const TYPING_PAUSE = 200; // milliseconds
const LOSES_ANSWERS = "Your answers have not been saved, and this will replace them. Go on?";
const page = { sent: 0, typing: null, timer: 0, parts: {}, isUnsaved: false, hasCounts: false };

function send(control, value) {
  // The answer may be refused, and the part must then go back to what it was.
  for (const name of ["data", "steps", "planning"]) document.getElementById(name).drawn = null;
  Shiny.setInputValue("answer", { number: ++page.sent, control, value }, { priority: "event" });
}

// What was typed always goes before whatever the user does next.
function sendTyping() {
  const box = page.typing;
  clearTimeout(page.timer);
  page.typing = null;
  if (box) send(box.id, box.value);
}

function isOurs(element) {
  return Boolean(element.id && element.closest("#data, #steps, #planning"));
}

document.addEventListener("input", ({ target }) => {
  if (!isOurs(target)) return;
  if (target !== page.typing) sendTyping();
  if (target.type === "text") {
    clearTimeout(page.timer);
    Object.assign(page, { typing: target, timer: setTimeout(sendTyping, TYPING_PAUSE) });
  } else {
    send(target.id, target.matches("select") ? target.value : target.checked);
  }
});

function press(button) {
  sendTyping();
  if (button.dataset.confirm && !confirm(button.dataset.confirm)) return;
  if ("clearsFile" in button.dataset) clearChoosers();
  send(button.id, null);
}

function copy(button) {
  navigator.clipboard.writeText(button.parentElement.querySelector("pre").textContent).then(() => {
    button.classList.add("copied");
    setTimeout(() => button.classList.remove("copied"), 1500);
  });
}

document.addEventListener("click", ({ target }) => {
  if (target.closest("button.answer")) press(target.closest("button"));
  if (target.closest("button.copy")) copy(target.closest("button"));
});

document.addEventListener("keydown", ({ key, target }) => {
  if (key === "Enter" && target.matches("#planning input")) press(document.getElementById("find_size"));
});

addEventListener("beforeunload", (event) => {
  if (page.isUnsaved || page.typing) event.preventDefault();
});

function save(name, base64) {
  const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  const link = document.createElement("a");
  Object.assign(link, { download: name, href: URL.createObjectURL(new Blob([bytes])) }).click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

function draw({ answers, parts, files, isUnsaved, hasCounts }) {
  Object.assign(page.parts, parts);
  Object.assign(page, { isUnsaved, hasCounts });
  files.forEach(([name, content]) => save(name, content));
  if (answers < page.sent || page.typing) return; // a newer drawing is on its way
  for (const name of ["data", "steps", "report", "planning"]) {
    const element = document.getElementById(name);
    if (element && element.drawn !== page.parts[name]) redraw(element, page.parts[name]);
    if (element) element.drawn = page.parts[name];
  }
}

// After the example or typed counts are opened, a box must not name the earlier file.
function clearChoosers() {
  for (const upload of document.querySelectorAll("[data-most-megabytes]")) {
    upload.querySelector("input[type=text]").value = "";
    upload.querySelector(".progress").style.visibility = "hidden";
    upload.querySelector(".notice").hidden = true;
  }
}

function watchChooser(upload) {
  const chooser = upload.querySelector("input[type=file]");
  const limit = Number(upload.dataset.mostMegabytes);
  const refusal = Object.assign(document.createElement("p"), { className: "notice error", hidden: true });
  refusal.setAttribute("role", "alert");
  refusal.textContent = `This file is larger than ${limit} MB. Save a copy with only the columns that you need.`;
  upload.append(refusal);
  upload.querySelector("input[type=text]").setAttribute("aria-label", "The chosen file");

  // The server refuses a file that is too large as well, but a browser cannot show its reason.
  function choose(event) {
    const file = (event.dataTransfer || chooser).files[0];
    if (!file) return;
    sendTyping();
    const isAnalysis = chooser.id === "analysis" || /\.toml$/i.test(file.name);
    const isRefused = page.isUnsaved && (isAnalysis || page.hasCounts) && !confirm(LOSES_ANSWERS);
    refusal.hidden = file.size <= limit * 1e6;
    if (!isRefused && !isAnalysis) Shiny.setInputValue("close_file", true, { priority: "event" });
    if (isRefused || !refusal.hidden) {
      event.preventDefault();
      event.stopPropagation();
      chooser.value = "";
    }
  }
  upload.addEventListener("change", choose, true);
  upload.addEventListener("drop", choose, true);
}

document.addEventListener("DOMContentLoaded", () => {
  document.querySelectorAll("[data-most-megabytes]").forEach(watchChooser);
  Shiny.addCustomMessageHandler("draw", draw);
  $(document).on("shiny:disconnected", () => {
    document.getElementById("stopped").hidden = false;
    document.querySelector("main").inert = true;
    document.body.classList.add("has-stopped");
    page.isUnsaved = false;
    scrollTo(0, 0);
  });
});
