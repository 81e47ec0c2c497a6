// Make an element hold this HTML. Its nodes are changed and not replaced, so that the focus, the
// caret and an open list all stay as they are.
function redraw(element, html) {
  const fresh = document.createElement("template");
  const focused = document.activeElement;
  fresh.innerHTML = html;
  updateChildren(element, fresh.content);
  if (focused?.id && !focused.isConnected) document.getElementById(focused.id)?.focus();
}

function isSameNode(old, fresh) {
  return old.nodeName === fresh.nodeName && old.id === fresh.id;
}

function updateChildren(parent, fresh) {
  const identifiers = new Set([...fresh.children].map((child) => child.id));
  for (const child of [...parent.children]) {
    if (child.id && !identifiers.has(child.id)) child.remove();
  }
  let place = parent.firstChild;
  for (const node of [...fresh.childNodes]) {
    let match = place;
    while (node.id && match && !isSameNode(match, node)) match = match.nextSibling;
    if (!match || !isSameNode(match, node)) {
      parent.insertBefore(node, place);
      continue;
    }
    removeBetween(place, match);
    place = match.nextSibling;
    update(match, node);
  }
  removeBetween(place, null);
}

function removeBetween(first, end) {
  while (first !== end) {
    const next = first.nextSibling;
    first.remove();
    first = next;
  }
}

function update(old, fresh) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.data !== fresh.data) old.data = fresh.data;
    return;
  }
  const { value, checked } = fresh;
  if (!old.isEqualNode(fresh)) {
    for (const name of old.getAttributeNames()) {
      if (!fresh.hasAttribute(name) && name !== "open") old.removeAttribute(name);
    }
    for (const name of fresh.getAttributeNames()) old.setAttribute(name, fresh.getAttribute(name));
  }
  if (!old.hasAttribute("data-part")) updateChildren(old, fresh); // a part is drawn by itself
  if (old.matches("[type=checkbox], [type=radio]")) old.checked = checked;
  else if (old.matches("input, select") && old.value !== value) old.value = value;
}
