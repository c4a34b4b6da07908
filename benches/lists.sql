-- A million users, a million audit rows and 100,000 sessions. benches/lists defines the view `numbers`
-- and replaces UUID(n) with each database's way to make the n-th id.

INSERT INTO roles (id, code, name, description, is_system, is_default, permissions, created_at, updated_at)
SELECT UUID(1), 'editor', 'Editor', '', false, false, '', 0, 0;

INSERT INTO users (id, sub, username, username_key, email, email_key, name_key, last_name_key, email_verified, status,
                   profile, must_change_password, credentials_version, self_made, created_at, updated_at)
SELECT UUID(n), 'sub' || n, 'user' || k, 'user' || k, 'mail' || k || '@example.com', 'mail' || k || '@example.com',
       'first' || k || ' last' || (k % 5000), 'last' || (k % 5000), true,
       CASE WHEN n % 1000 = 0 THEN 'suspended' ELSE 'active' END, '{}', false, 0, false, n, n
FROM (SELECT n, n * 7919 % 1000003 AS k FROM numbers) AS shuffled;

INSERT INTO user_roles (user_id, role_id, assigned_at)
SELECT UUID(n), (SELECT id FROM roles WHERE code = 'user'), 0 FROM numbers;

INSERT INTO user_roles (user_id, role_id, assigned_at)
SELECT UUID(n), UUID(1), 0 FROM numbers WHERE n % 5000 = 1;

INSERT INTO audit_logs (id, actor_type, actor_id, action_type, resource_type, resource_id, metadata, ip_address, created_at)
SELECT UUID(n), 'user', UUID(n % 50000),
       CASE WHEN n % 5000 = 0 THEN 'client.update' WHEN n % 10 = 0 THEN 'auth.login_failed' ELSE 'auth.login' END,
       CASE WHEN n % 5000 = 0 THEN 'client' ELSE 'user' END, 'thing' || (n % 50000), '{}', '192.0.2.1', NOW_MS - n * 10000
FROM numbers;

INSERT INTO sessions (id, user_id, cookie_hash, methods, created_at, authenticated_at, expires_at)
SELECT UUID(n), UUID(n), 'cookie' || n, 'password', NOW_MS, NOW_MS, NOW_MS + 86400000 FROM numbers WHERE n <= 100000;

ANALYZE;
