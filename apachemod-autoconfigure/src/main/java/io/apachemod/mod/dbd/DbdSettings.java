package io.apachemod.mod.dbd;

import java.util.List;
import java.util.Map;
import java.util.Optional;

import org.springframework.util.Assert;

import io.apachemod.config.Scope;
import io.apachemod.config.Setting;
import io.apachemod.request.Request;

/** The settings of this module. They name no class of R2DBC's, which may be absent. */
final class DbdSettings {

	static final Setting<List<Map.Entry<String, SqlStatement>>> STATEMENTS = Setting
		.rules("dbd.prepare-sql",
				(line) -> Map.entry(line.expect(2, 2, "\"statement\" label").get(1), SqlStatement.parse(line.get(0))),
				"sql", "label")
		.directive("DBDPrepareSQL")
		.in(Scope.SERVER, Scope.VIRTUAL_HOST)
		.help("Statements that modules run by their labels, with %s for each argument.");

	static final Setting<Optional<SqlStatement>> PASSWORD_QUERY = query("auth.dbd-user-pw-query", 1,
			"one %s, for the user")
		.directive("AuthDBDUserPWQuery")
		.help("The query for a user's password hash. Further columns become AUTHENTICATE_ variables.");

	static final Setting<Optional<SqlStatement>> REALM_QUERY = query("auth.dbd-user-realm-query", 2,
			"two %s, for the user and the realm")
		.directive("AuthDBDUserRealmQuery")
		.help("The query for a user's Digest hash in a realm.");

	static final Setting<Optional<SqlStatement>> AUTHZ_QUERY = query("authz.dbd-query", 1, "one %s, for the user")
		.directive("AuthzDBDQuery")
		.help("For dbd-group, the query for a user's groups; for dbd-login and dbd-logout, the statement to run.");

	private DbdSettings() {
	}

	private static Setting<Optional<SqlStatement>> query(String property, int arguments, String expected) {
		return Setting.of(property, Optional.empty(), (text) -> {
			SqlStatement sql = SqlStatement.parse(text);
			Assert.isTrue(sql.arguments() == arguments, () -> "The statement needs " + expected + ".");
			return Optional.of(sql);
		});
	}

	static SqlStatement required(Request request, Setting<Optional<SqlStatement>> setting) {
		return request.config()
			.get(setting)
			.orElseThrow(() -> new IllegalStateException("There is no " + setting.directives().get(0) + " here"));
	}

}
