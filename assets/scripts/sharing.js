// The link as others can open it: copied, or shown as a QR code. The longer texts are in layouts/sharing.py.
semiconv.sharing = (() => {
  const LOOPBACK = /^((.+\.)?localhost\.?|127(\.\d+){3}|0\.0\.0\.0|\[::1?\])$/;
  let server = { reach: "computer", addresses: [] };

  const byId = (id) => document.getElementById(id);
  const savedAs = () => document.documentElement.dataset.saved;

  async function askServer() {
    try {
      const response = await fetch("reach.json");
      if (response.ok) server = await response.json();
    } catch {
      // What is said of the address bar's own link stays true.
    }
  }

  // Return who can open this page, and at which addresses, the best first. With none, nobody else can.
  function audience() {
    if (server.reach === "public" || LOOPBACK.test(location.hostname)) return server;
    return { reach: "public", addresses: [location.origin + location.pathname] };
  }

  const linkAt = (address, changes = {}) => address + new URL(semiconv.link.with(changes), location.href).search;

  // Copy text by selecting it, since browsers offer navigator.clipboard only over https and on localhost.
  function copyBySelection(text) {
    const focused = document.activeElement;
    const box = Object.assign(document.createElement("textarea"), { value: text, className: "offstage" });
    // Behind a modal dialog nothing can be selected.
    (document.querySelector("dialog[open]") ?? document.body).append(box);
    box.select();
    const copied = document.execCommand("copy");
    box.remove();
    focused?.focus();
    return copied;
  }

  async function copy(text) {
    try {
      await navigator.clipboard.writeText(text);
      return true;
    } catch {
      if (copyBySelection(text)) return true;
      prompt("Copy this:", text);
      return false;
    }
  }

  // Copy the link. Nothing may be fetched first, or Safari would no longer count the copying as part of the click.
  async function copyLink() {
    const { say } = semiconv.status;
    semiconv.link.flush();
    if (savedAs() === "page" || location.protocol === "file:") {
      const command = `semiconv open "${semiconv.link.address()}"`;
      if (await copy(command))
        say("A file has no link, so send the file. Copied: the command that opens this live.", 8);
      return;
    }
    const { reach, addresses, caveat } = audience();
    const isOwn = savedAs() || !addresses.length;
    if (!(await copy(isOwn ? location.href : linkAt(addresses[0])))) return;
    if (reach === "public") say("Link copied.");
    else if (caveat) say(`Link copied, with the address ${addresses[0]}. ${caveat}`, 12);
    else if (reach === "network") say(`Link copied. Those on your network can open it, at ${addresses[0]}`, 6);
    else {
      say("Link copied. It works on this computer only.", 6);
      byId("link-note").dataset.reach = reach;
      byId("link-note").parentElement.toggleAttribute("open", !savedAs());
    }
  }

  // Draw the link's QR code. It leaves out Present, so that the class gets the page with its controls.
  async function drawCode() {
    const [picture, text] = [byId("code-picture"), byId("code-text")];
    const link = linkAt(byId("code-address").value, { present: null });
    try {
      const response = await fetch(`qr.svg?link=${encodeURIComponent(link)}`);
      picture.innerHTML = response.ok ? await response.text() : "";
      text.textContent = response.ok ? link : (await response.json()).error;
    } catch {
      picture.replaceChildren();
      text.textContent = "The code did not arrive: the server does not answer.";
    }
  }

  async function showCode() {
    if (savedAs()) return;
    await askServer();
    const { reach, addresses, caveat } = audience();
    byId("code").dataset.reach = reach;
    byId("code-caveat").textContent = caveat ?? "";
    byId("code-address").replaceChildren(...addresses.map((address) => new Option(address)));
    byId("code-address").hidden = addresses.length < 2;
    if (addresses.length) await drawCode();
    if (!byId("code").open) byId("code").showModal();
  }

  function start() {
    if (savedAs()) return;
    askServer();
    // A laptop may have joined another network since the page was opened.
    const button = document.querySelector("[data-action=copyLink]");
    for (const type of ["pointerenter", "focus"]) button.addEventListener(type, askServer);
    byId("code-address").addEventListener("change", drawCode);
  }

  return { copy, copyLink, showCode, start };
})();
