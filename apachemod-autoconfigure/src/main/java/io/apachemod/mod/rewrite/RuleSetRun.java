package io.apachemod.mod.rewrite;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.util.Assert;
import org.springframework.web.server.ResponseStatusException;

import io.apachemod.expr.Escapes;
import io.apachemod.expr.Expression;
import io.apachemod.expr.Variables;
import io.apachemod.request.Request;
import io.apachemod.request.Server;
import io.apachemod.support.internal.request.BlockingSubrequest;
import io.apachemod.support.internal.request.Variance;
import io.apachemod.support.internal.url.QueryUse;

/** One run of a rule set over a request. */
final class RuleSetRun {

	static final Pattern ABSOLUTE_URL = Pattern
		.compile("(?i)(?:(?:https?|wss?|ftp|ldap|nntp|gopher)://[^/?]*|mailto:|news:)");

	private static final int MOST_ROUNDS = 10_000;

	private static final int MOST_TRIES = 200_000;

	private static final int LONGEST_URL = 16_380;

	final Request request;

	final RuleSet rules;

	/** The path or URL as rewritten so far; in a directory, the file's name. */
	String target;

	@Nullable String query;

	@Nullable MatchResult ruleMatch;

	@Nullable MatchResult conditionMatch;

	/** The last rule that changed the target. */
	RewriteLine.@Nullable Rule lastChange;

	int status;

	boolean passThrough;

	boolean ended;

	/** How much of the last substitution stands before anything of the request. */
	int fixedLength;

	private String pathInfo;

	private final List<String> headersRead = new ArrayList<>(0);

	RuleSetRun(Request request, RuleSet rules, String target) {
		this.request = request;
		this.rules = rules;
		this.target = target;
		this.query = request.query();
		this.pathInfo = (rules.directory() != null) ? request.pathInfo() : "";
	}

	void applyRules() {
		List<RuleSet.ConditionalRule> steps = this.rules.steps();
		int rounds = 0;
		int tries = 0;
		int next = 0;
		while (next < steps.size()) {
			RuleSet.ConditionalRule step = steps.get(next++);
			RuleFlags flags = step.rule().flags();
			Assert.state(++tries <= MOST_TRIES && this.target.length() <= LONGEST_URL,
					"Rewriting does not end, or makes the URL too long");
			if (this.request.main() != null && (flags.has("NS") || flags.has("R"))) {
				continue;
			}
			if (!matches(step)) {
				trace(step, false);
				while (next < steps.size() && steps.get(next - 1).rule().flags().chains) {
					next++;
				}
				continue;
			}
			apply(step.rule());
			trace(step, true);
			this.passThrough = flags.has("PT");
			this.ended = flags.has("END");
			if (this.passThrough || this.ended || flags.has("L") || flags.has("P") || isRefused()) {
				return;
			}
			Assert.state(!flags.has("N") || ++rounds < flags.number("N", MOST_ROUNDS),
					"A RewriteRule with [N] does not end");
			next = flags.has("N") ? 0 : next + flags.number("S", 0);
		}
	}

	private void trace(RuleSet.ConditionalRule step, boolean applied) {
		if (this.request.isTraced()) {
			String result = !applied
					? ((this.ruleMatch != null) == step.rule().negated()) ? "does not match " + this.target
							: "matches, but its conditions do not hold"
					: "gives " + this.target + ((this.query != null) ? "?" + this.query : "")
							+ ((this.status != 0) ? " with " + this.status : "");
			this.request.trace("rewrite",
					step.rule().pattern() + " " + result + ", at " + step.rule().line().context().place());
		}
	}

	boolean isRefused() {
		return this.status != 0 && this.status / 100 != 3;
	}

	private boolean matches(RuleSet.ConditionalRule step) {
		String directory = this.rules.directory();
		String subject = this.target.concat(this.pathInfo);
		boolean strip = directory != null && this.rules.relative() && this.request.filename() != null
				&& subject.startsWith(directory);
		this.ruleMatch = step.rule()
			.pattern()
			.find(strip ? subject.substring(Objects.requireNonNull(directory).length()) : subject);
		this.conditionMatch = null;
		if ((this.ruleMatch != null) == step.rule().negated()) {
			return false;
		}
		List<String> vary = new ArrayList<>(0);
		boolean skipping = false;
		for (RewriteLine.Cond condition : step.conditions()) {
			this.headersRead.clear();
			boolean holds = skipping || condition.test().test(this, condition.input().expand(this));
			if (!holds && !condition.or()) {
				return false;
			}
			vary.addAll((holds && condition.vary()) ? this.headersRead : List.of());
			skipping = holds && condition.or();
		}
		vary.forEach((header) -> Variables.vary(this.request, header));
		return true;
	}

	private void apply(RewriteLine.Rule rule) {
		RuleFlags flags = rule.flags();
		RewriteTemplate substitution = rule.substitution();
		this.fixedLength = Integer.MAX_VALUE;
		AtomicBoolean inQuery = new AtomicBoolean();
		String result = (substitution == null) ? null
				: substitution.expand(this, flags::escape, (before, value, fromRequest) -> {
					this.fixedLength = fromRequest ? Math.min(this.fixedLength, before.length()) : this.fixedLength;
					// A client's %3F must not get to say where the path ends
					if (value.contains("?") && !inQuery.getAndSet(true) && !before.toString().contains("?")
							&& !flags.has("UnsafeAllow3F") && this.request.unparsedUri().matches("(?i)[^?]*%3f.*")) {
						throw new ResponseStatusException(HttpStatus.FORBIDDEN);
					}
				});
		SideEffectFlags.apply(flags, this);
		this.status = (flags.status != 0 && (result != null || flags.status / 100 != 3)) ? flags.status : this.status;
		if (substitution == null || result == null) {
			return;
		}
		this.lastChange = rule;
		this.pathInfo = flags.has("DPI") ? "" : this.pathInfo;
		this.target = splitQuery(result, flags);
		if (flags.has("P")) {
			return;
		}
		if (ABSOLUTE_URL.matcher(this.target).lookingAt()) {
			this.status = (this.status != 0) ? this.status : 302;
			return;
		}
		// A directory's result is a URL, which the internal redirect decodes once more
		String landing = (this.rules.directory() != null)
				? Escapes.unescape(this.target.replaceAll("%(2[Ff])", "%25$1")) : this.target;
		if (("/" + landing + "/").contains("/../") && !substitution.hasLiteral("..")) {
			throw new ResponseStatusException(HttpStatus.FORBIDDEN);
		}
		if (!this.target.startsWith("/")) {
			this.target = Objects.toString(this.rules.directory(), "/") + this.target;
		}
		if (flags.has("R")) {
			this.target = this.request.url("") + this.target;
		}
	}

	/** Tells the cache at start-up that URLs with different queries may have one key. */
	static void announceDroppedQueries(Server server) {
		if (server.sections()
			.stream()
			.flatMap((section) -> Stream.ofNullable(section.own(RuleSet.RULES)))
			.flatMap(List::stream)
			.anyMatch((line) -> line instanceof RewriteLine.Rule rule && rule.dropsQuery())) {
			QueryUse.announceDropping(server);
		}
	}

	private String splitQuery(String url, RuleFlags flags) {
		this.query = flags.has("QSD") ? null : this.query;
		int mark = flags.has("QSL") ? url.lastIndexOf('?') : url.indexOf('?');
		if (flags.has("QSD") || (mark >= 0 && !flags.has("QSA"))) {
			QueryUse.noteDropped(this.request);
		}
		if (mark < 0) {
			return url;
		}
		String own = url.substring(mark + 1);
		String query = (flags.has("QSA") && this.query != null) ? (own.isEmpty() ? "" : own + "&") + this.query : own;
		this.query = query.isEmpty() ? null : query.replaceFirst("&$", "");
		return url.substring(0, mark);
	}

	/** Keeps a condition's groups for %1 to %9. */
	boolean keep(Expression.Result result) {
		this.conditionMatch = (result.holds() && result.groups() != null) ? result.groups() : this.conditionMatch;
		return result.holds();
	}

	String header(String name) {
		// As in httpd, Vary has only the conditions of rules that apply
		if (!name.equalsIgnoreCase(HttpHeaders.HOST)) {
			Variance.note(this.request);
		}
		if (this.request.headersIn().containsHeader(name)) {
			this.headersRead.add(name);
		}
		return Variables.header(this.request, name);
	}

	RewriteMap map(String name) {
		return this.rules.maps().getOrDefault(name, (key) -> null);
	}

	String lookAhead(Function<Request, String> variable) {
		return (this.request.main() != null) ? "" : Objects
			.toString(BlockingSubrequest.lookUp(this.request, Escapes.path(this.request.path()), variable), "");
	}

}
