// Copy the text above a "Copy" button.
document.addEventListener("click", (event) => {
  const button = event.target.closest("button.copy");
  if (!button) return;
  const label = button.textContent;
  navigator.clipboard.writeText(button.parentElement.querySelector("pre").textContent).then(() => {
    button.textContent = "Copied";
    setTimeout(() => (button.textContent = label), 1500);
  });
});

document.addEventListener("DOMContentLoaded", () => {
  const upload = document.querySelector("[data-most-megabytes]");
  const chooser = upload.querySelector("input[type=file]");
  const limit = Number(upload.dataset.mostMegabytes);
  const refusal = Object.assign(document.createElement("p"), { className: "notice error", hidden: true });
  refusal.setAttribute("role", "alert");
  refusal.textContent = `This file is larger than ${limit} MB. Save a copy with only the columns that you need.`;
  upload.append(refusal);
  upload.querySelector("input[type=text]").setAttribute("aria-label", "The chosen file");

  // As soon as another file is chosen, everything about the earlier one goes. The server refuses
  // a file that is too large as well, but a browser cannot show its reason.
  function choose(event) {
    const file = (event.dataTransfer || chooser).files[0];
    if (!file) return;
    Shiny.setInputValue("close_file", true, { priority: "event" });
    refusal.hidden = file.size <= limit * 1e6;
    if (!refusal.hidden) {
      event.preventDefault();
      event.stopPropagation();
    }
  }
  upload.addEventListener("change", choose, true);
  upload.addEventListener("drop", choose, true);

  // After the example or typed counts are opened, the box must not name the earlier file.
  document.querySelector(".step .buttons").addEventListener("click", (event) => {
    if (!event.target.closest("button")) return;
    upload.querySelector("input[type=text]").value = "";
    upload.querySelector(".progress").style.visibility = "hidden";
    refusal.hidden = true;
  });
});
