const HEADERS = {
  'content-type': 'text/html; charset=utf-8',
  'cache-control': 'no-store',
  'content-security-policy':
    "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'",
  // With no-referrer, a browser would send the form's Origin as "null".
  'referrer-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
}

const STYLE =
  ':root{color-scheme:light dark}' +
  'body{font:1rem/1.5 system-ui,sans-serif;max-width:34rem;margin:15vh auto;padding:0 1rem}' +
  'button{font:inherit;padding:.4rem 1.2rem}'

export interface Page {
  status?: number
  title: string
  text: string
  link?: { label: string; url: string }
  /** A button that posts to `url`. */
  button?: { label: string; url: string }
}

export function page({ status = 200, title, text, link, button }: Page): Response {
  const lines = [
    '<!doctype html><html lang="en"><meta charset="utf-8">',
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    `<title>${html(title)}</title><style>${STYLE}</style>`,
    `<main><h1>${html(title)}</h1><p>${html(text)}</p>`,
    link && `<p><a href="${html(link.url)}">${html(link.label)}</a></p>`,
    button && `<form method="post" action="${html(button.url)}">`,
    button && `<button>${html(button.label)}</button></form>`,
    '</main></html>',
  ]
  return new Response(lines.filter(Boolean).join('\n'), { status, headers: HEADERS })
}

function html(text: string): string {
  return text.replaceAll(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`)
}
