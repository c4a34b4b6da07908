verbatim = { $text }

## Buttons and links

action-allow = Allow
action-back-to-application = Back to { $application }
action-continue = Continue
action-deny = Deny
action-hide = Hide
action-other-account = Use another account
action-save-and-continue = Save and continue
action-show = Show
action-sign-in = Sign in
action-sign-in-again = Sign in again
action-sign-out = Sign out
action-stay-signed-in = Stay signed in
action-try-again = Try again
action-your-account = Go to your account

## Fields

field-email = Email
field-new-password = New password
field-optional = optional
field-password = Password
field-username = Username
field-username-or-email = Username or email
password-hint = At least { $count } characters. A few unrelated words work well.

## What is wrong with a field

client-id-taken = Another application has this id.
email-taken = Another account has this email address.
invalid-address = Give an address with these parts only: { $parts }.
invalid-admin-only = Only an admin can set this.
invalid-control-character = Remove the line breaks or control characters.
invalid-date = Write the date as YYYY-MM-DD, or just the year.
invalid-email = Enter an email address such as name@example.com.
invalid-not-boolean = This must be true or false.
invalid-not-text = This must be text.
invalid-too-long = Use at most { $count } characters.
invalid-unknown-field = There is no such field.
invalid-url = Enter a web address that begins with https://.
invalid-username = Use 3 to 50 letters, digits, dots, hyphens or underscores.
invalid-username-uuid = A username cannot look like an account id.
password-too-long = That is too long. The limit is { $count } bytes.
password-too-short = Use at least { $count } characters.
password-unchanged = Choose a password that differs from your current one.
username-taken = That username is taken.

## Signing in

login-title = Sign in
login-welcome = Welcome back.
login-for-application = to continue to { $application }
change-password-title = Choose a new password
change-password-lead = Your password has to be changed before you continue.
setup-title = Welcome to Doorward
setup-lead = Create the first account. It can manage everything on this server.
setup-submit = Create admin account
setup-closed-title = This link no longer works
setup-closed = Either this server already has an admin, or the link has expired. Until there is an admin, the server prints a new link each time it starts.
flow-over-title = This sign-in is over
flow-over = It has finished already, or it was left open too long. Go back to the application to carry on.
form-post-title = Almost there
form-post-lead = Taking you back to the application.

## Consent

consent-title = Continue to { $application }?
consent-lead = This application will be able to:
scope-openid = Know who you are
scope-profile = See your name and profile
scope-email = See your email address
scope-address = See your postal address
scope-phone = See your phone number
scope-roles = See your roles
scope-permissions = See your permissions
scope-offline-access = Keep this access after you sign out
scope-other = Use “{ $scope }” on your behalf

## Signing out

logout-title = Sign out?
logout-lead = Applications that you opened in this browser will ask you to sign in again.
signed-out-title = You are signed out
signed-out = You can close this window.

## Account

account-title = You are signed in
account-roles = Your roles

## Errors

error-title = That did not work
error-title-not-found = Nothing here
error-title-ours = Something went wrong
error-account-disabled = This account is disabled. Ask your administrator for help.
error-application = The application sent a request that we cannot accept. Its administrator can fix it with the detail below.
error-bad-request = We could not understand that request.
error-credentials = The username or password is wrong.
error-csrf = That form has expired, or your browser blocks our cookies. Nothing was changed.
error-internal = The fault is ours, and it has been logged.
error-link-invalid = This link has expired or has already been used.
error-method-not-allowed = This address cannot be used in that way.
error-not-found = There is nothing at this address.
error-permission = This needs the permission { $permission }.
error-rate-limited =
    Too many attempts. Try again in { $count ->
        [one] a minute
       *[other] { $count } minutes
    }.
error-role-full = The role { $role } is full. Its limit is { $count }.
error-sign-in-stale = That sign-in has expired. Please start again.
error-too-large = That is more than we can accept in one request.
error-unavailable = We cannot do this right now. Please try again in a moment.
error-unknown-role = There is no role “{ $role }”.
error-validation = Some fields need another look.
