import type { User } from '../directory/users.ts'
import { PATHS } from '../pages/paths.ts'
import { Brand, type View } from '../pages/views/layout.tsx'
import type { Organization } from '../registry/installation.ts'
import type { Screen } from './page.ts'
import { type Setting, SettingContext } from './parts/setting.ts'
import { adminPath } from './paths.ts'
import { SCRIPT } from './script.ts'
import { MENU } from './sections.ts'
import { STYLES } from './styles/index.ts'

interface Frame extends Setting {
  admin: User
  organization: Organization
  signOutToken: string
  notice?: string
}

export function frameView(screen: Screen, frame: Frame): View {
  const { notice, refused, url } = frame
  const content = (
    <SettingContext.Provider value={frame}>
      <header class="masthead">
        <a class="skip" href="#content">
          Skip to the content
        </a>
        <a class="brand" href={adminPath()}>
          <Brand organization={frame.organization} />
        </a>
        <button type="button" class="menu-button" popovertarget="menu">
          Menu
        </button>
      </header>
      <Menu {...frame} />
      <main id="content">
        <PageHead {...screen} />
        {screen.tabs && (
          <nav class="tabs" aria-label={screen.title}>
            {screen.tabs.map(({ label, href }) => (
              <a key={href} href={href} aria-current={href === url.pathname && 'page'}>
                {label}
              </a>
            ))}
          </nav>
        )}
        {notice && (
          <p class="notice" role="status">
            {notice}
          </p>
        )}
        {refused && refused.problems.length > 0 && (
          <div class="alert" role="alert">
            <strong>Nothing was changed.</strong>
            {refused.problems.map(({ message }) => (
              <p key={message}>{message}</p>
            ))}
          </div>
        )}
        {screen.content}
      </main>
    </SettingContext.Provider>
  )
  return { title: screen.title, content, standsAlone: true, styles: STYLES, script: SCRIPT }
}

function Menu({ url, admin, signOutToken }: Frame) {
  const sectionOf = (path = '') => path.split('/')[2] ?? ''
  return (
    <nav id="menu" class="menu" popover="auto" aria-label="Console">
      {MENU.map(({ heading, sections }) => (
        <div key={heading}>
          {heading && <p class="menu-heading">{heading}</p>}
          {sections.map(({ label, pages: [first] }) => (
            <a
              key={label}
              href={first?.path}
              aria-current={sectionOf(first?.path) === sectionOf(url.pathname) && 'true'}
            >
              {label}
            </a>
          ))}
        </div>
      ))}
      <form class="signed-in" method="post" action={PATHS.signOut}>
        <a href={PATHS.account}>
          <bdi>{admin.login}</bdi>
        </a>
        <input type="hidden" name="token" value={signOutToken} />
        <button type="submit">Sign out</button>
      </form>
    </nav>
  )
}

function PageHead({ title, lead, badges, buttons, trail }: Screen) {
  return (
    <div class="page-head">
      <div>
        {trail && (
          <nav class="trail" aria-label="Pages above">
            {trail.map(({ label, href }) => (
              <a key={href} href={href}>
                <bdi>{label}</bdi>
              </a>
            ))}
          </nav>
        )}
        <div class="title">
          <h1>
            <bdi>{title}</bdi>
          </h1>
          {badges}
        </div>
        {lead && <p class="lead">{lead}</p>}
      </div>
      {buttons && <div class="buttons">{buttons}</div>}
    </div>
  )
}
