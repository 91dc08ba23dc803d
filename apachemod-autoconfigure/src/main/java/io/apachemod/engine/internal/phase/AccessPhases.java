package io.apachemod.engine.internal.phase;

import java.util.function.Predicate;
import java.util.function.Supplier;

import org.springframework.http.HttpHeaders;
import org.springframework.util.Assert;

import io.apachemod.config.Config;
import io.apachemod.engine.internal.record.RequestRecord;
import io.apachemod.hook.AccessCheckerHook;
import io.apachemod.hook.AuthCheckerHook;
import io.apachemod.hook.CheckUserIdHook;
import io.apachemod.hook.HeaderParserHook;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;
import io.apachemod.request.Subrequest;
import io.apachemod.request.Table;
import io.apachemod.support.internal.request.ApplicationTarget;
import io.apachemod.support.internal.request.PathSpelling;

/**
 * The phases from header_parser to auth_checker, which run for each path that a request
 * can be read as.
 */
final class AccessPhases {

	private final Phase<HeaderParserHook> headerParser;

	private final Phase<AccessCheckerHook> accessChecker;

	private final Phase<CheckUserIdHook> checkUserId;

	private final Phase<AuthCheckerHook> authChecker;

	AccessPhases(HookSorter hooks, HookConditions conditions) {
		this.headerParser = Phase.runAll(hooks, conditions, HeaderParserHook.class, HeaderParserHook::parseHeaders);
		this.accessChecker = Phase.runAll(hooks, conditions, AccessCheckerHook.class, AccessCheckerHook::checkAccess);
		this.checkUserId = Phase.runFirst(hooks, conditions, CheckUserIdHook.class, CheckUserIdHook::checkUserId);
		this.authChecker = Phase.runFirst(hooks, conditions, AuthCheckerHook.class, AuthCheckerHook::checkAuth);
	}

	boolean hasUsersHook(RequestRecord request) {
		return this.headerParser.hasUsersHook(request) || this.accessChecker.hasUsersHook(request);
	}

	Outcome checkEachPath(RequestRecord request) {
		Outcome outcome = Phase.next(admitRewritten(request), () -> admitDoubledSlashes(request));
		outcome = Phase.next(outcome, () -> request.matchSections(request.path()));
		outcome = Phase.next(outcome, () -> parseHeadersAndCheckAccess(request));
		return Phase.next(outcome, () -> {
			// The user of the other path stays, and so does what is known of that user
			request.restoreLoginVariables();
			return Outcome.DECLINED;
		});
	}

	/**
	 * A rewritten path that names no file becomes the request's own. Either way, the
	 * access rules of both paths hold.
	 */
	private Outcome admitRewritten(RequestRecord request) {
		String rewritten = request.rewrittenPath();
		if (rewritten == null) {
			return Outcome.DECLINED;
		}
		if (request.fileInfo() != null) {
			return admitOther(request, rewritten, request.path());
		}
		return Phase.next(admitOther(request, request.path(), rewritten), () -> {
			request.takeRewrittenPath();
			return Outcome.DECLINED;
		});
	}

	/** Sections go by the merged path, but an application may read it as it is spelt. */
	private Outcome admitDoubledSlashes(RequestRecord request) {
		String path = request.path();
		return path.contains("//") ? admitOther(request, () -> request.matchSectionsAsSpelt(path), path)
				: Outcome.DECLINED;
	}

	private Outcome admitOther(RequestRecord request, String other, String own) {
		return admitOther(request, () -> request.matchSections(other), own);
	}

	/** The variables that another path's sections set must not open the request's own. */
	private Outcome admitOther(RequestRecord request, Supplier<Outcome> matchOther, String own) {
		return Phase.next(request.matchSections(own), () -> {
			Config ownConfig = request.config();
			Table env = new Table(HttpHeaders.copyOf(request.env()));
			return Phase.next(Phase.next(matchOther.get(),
					() -> (request.config() == ownConfig) ? Outcome.DECLINED : parseHeadersAndCheckAccess(request)),
					() -> {
						request.env().clear();
						request.env().putAll(env);
						return Outcome.DECLINED;
					});
		});
	}

	Outcome parseHeadersAndCheckAccess(RequestRecord request) {
		// What one path's hooks require is not carried over to another's
		boolean required = request.isAuthenticationRequired();
		Outcome outcome = request.meetsEveryPhase() ? this.headerParser.run(request) : Outcome.DECLINED;
		outcome = Phase.next(outcome, () -> this.accessChecker.run(request));
		outcome = Phase.next(outcome, () -> request.isAuthenticationRequired() ? findUser(request) : Outcome.DECLINED);
		outcome = Phase.next(outcome, () -> required(this.authChecker, "AuthCheckerHook", request));
		return Phase.next(outcome, () -> {
			request.authenticationRequired(required);
			return Outcome.DECLINED;
		});
	}

	private Outcome findUser(RequestRecord request) {
		HttpHeaders before = HttpHeaders.copyOf(request.env());
		return Phase.next(required(this.checkUserId, "CheckUserIdHook", request), () -> {
			request.rememberLoginVariables(before);
			return Outcome.DECLINED;
		});
	}

	private static Outcome required(Phase<?> phase, String type, RequestRecord request) {
		if (!request.isAuthenticationRequired()) {
			return Outcome.DECLINED;
		}
		return phase.run(request).then((outcome) -> {
			Assert.state(outcome != Outcome.DECLINED,
					() -> "Authentication is required here, but every " + type + " declined");
			return outcome;
		});
	}

	/** Lets a request in only if the other paths that it can be read as get in too. */
	static Outcome admitOtherSpellings(RequestRecord request) {
		return Phase.next(admitMergedSpelling(request), () -> admitResourceSpelling(request));
	}

	/**
	 * Under {@code MergeSlashes Off}, rewrite rules, conditions and exclusions see
	 * doubled slashes, which a file system or a servlet container still reads as one.
	 */
	private static Outcome admitMergedSpelling(RequestRecord request) {
		if (!request.path().contains("//") || request.main() != null || request.isRedirecting()) {
			return Outcome.DECLINED;
		}
		String query = request.query();
		return admit(request, request.normalPath().raw() + ((query != null) ? "?" + query : ""),
				(merged) -> ApplicationTarget.of(request) == null || ApplicationTarget.of(merged) != null);
	}

	/**
	 * Spring's handler of resources reads more spellings as one than sections do, so what
	 * it would serve must be allowed too.
	 */
	private static Outcome admitResourceSpelling(RequestRecord request) {
		// Jetty also chooses a servlet by the decoded path, whatever the method
		boolean encoded = request.path().contains("%2F")
				&& PathSpelling.says(request.config(), PathSpelling.EncodedSlashes.NO_DECODE);
		String spelling = ((request.isGetOrHead() || encoded) && request.main() == null && request.fileInfo() == null
				&& !request.isRedirecting()) ? request.normalPath().asResource() : null;
		return (spelling == null) ? Outcome.DECLINED : admit(request, spelling, (found) -> true);
	}

	private static Outcome admit(RequestRecord request, String spelling, Predicate<Request> isPublished) {
		return Outcome.later(request.lookUpAsClients(spelling).map(Subrequest::request).map((found) -> {
			if (found.status() < 400) {
				return isPublished.test(found) ? Outcome.DECLINED : Outcome.status(404);
			}
			request.errHeadersOut().putAll(found.errHeadersOut());
			return Outcome.status(found.status());
		}));
	}

}
