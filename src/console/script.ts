/** It only adds comfort: every page works without it. */
export const SCRIPT = `
for (const button of navigator.clipboard ? document.querySelectorAll('.copy') : []) {
  button.hidden = false
  button.addEventListener('click', async () => {
    const text = button.parentElement.querySelector('code').textContent
    const label = button.firstChild
    label.data = await navigator.clipboard.writeText(text).then(() => 'Copied', () => 'Not copied')
    setTimeout(() => { label.data = 'Copy' }, 2000)
  })
}
document.querySelector('[aria-invalid="true"]')?.focus()
`
