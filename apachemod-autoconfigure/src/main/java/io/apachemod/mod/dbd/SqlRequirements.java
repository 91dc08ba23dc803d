package io.apachemod.mod.dbd;

import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Function;

import io.apachemod.hook.Modules;
import io.apachemod.hook.Outcome;
import io.apachemod.hook.Provider;
import io.apachemod.mod.auth.RequireProvider;
import io.apachemod.mod.auth.Requirement;
import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;

/** {@code Require dbd-group}, {@code dbd-login} and {@code dbd-logout}. */
final class SqlRequirements {

	/** A rewrite or a directory's index checks a request's rules once more. */
	private static final PoolKey<Set<LoginHook.Action>> DONE = PoolKey.of("logins and logouts of this request");

	private SqlRequirements() {
	}

	static RequireProvider group(R2dbcDatabase database) {
		return builtIn("dbd-group", (line) -> {
			Function<Request, List<String>> names = Requirement.names(line);
			return Requirement.ofUser((request,
					user) -> Outcome.later(database.shared(request)
						.select(DbdSettings.required(request, DbdSettings.AUTHZ_QUERY), (row) -> SqlUsers.text(row, 0),
								user)
						.map((groups) -> Requirement.grantedIf(!Collections.disjoint(groups, names.apply(request))))));
		});
	}

	static RequireProvider login(LoginHook.Action action, R2dbcDatabase database, Modules modules) {
		return builtIn("dbd-" + action.name().toLowerCase(Locale.ROOT), (line) -> {
			line.expect(0, 0, "with nothing after it");
			return Requirement.ofUser((request, user) -> {
				Set<LoginHook.Action> done = request.root().pool().computeIfAbsent(DONE, HashSet::new);
				return done.contains(action) ? Requirement.GRANTED
						: Outcome
							.after(database.shared(request)
								.update(DbdSettings.required(request, DbdSettings.AUTHZ_QUERY), user))
							.then((updated) -> modules.runAll(LoginHook.class, (hook) -> hook.onLogin(request, action)))
							.then((outcome) -> (outcome == Outcome.DECLINED && done.add(action)) ? Requirement.GRANTED
									: outcome);
			});
		});
	}

	private static RequireProvider builtIn(String name, RequireProvider parser) {
		return parser.named(name, Provider.BUILT_IN);
	}

}
