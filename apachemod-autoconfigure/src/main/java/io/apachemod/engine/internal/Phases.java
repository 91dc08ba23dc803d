package io.apachemod.engine.internal;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import reactor.util.context.Context;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.util.Assert;

import io.apachemod.config.Config;
import io.apachemod.config.internal.directives.Declarations;
import io.apachemod.hook.AccessCheckerHook;
import io.apachemod.hook.AuthCheckerHook;
import io.apachemod.hook.CheckUserIdHook;
import io.apachemod.hook.ErrorDocumentHook;
import io.apachemod.hook.FixupsHook;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.HeaderParserHook;
import io.apachemod.hook.InsertFilterHook;
import io.apachemod.hook.LogTransactionHook;
import io.apachemod.hook.MapToStorageHook;
import io.apachemod.hook.Outcome;
import io.apachemod.hook.PostReadRequestHook;
import io.apachemod.hook.QuickHandlerHook;
import io.apachemod.hook.TranslateNameHook;
import io.apachemod.hook.TypeCheckerHook;
import io.apachemod.request.Request;
import io.apachemod.request.Subrequest;
import io.apachemod.request.Table;

/** The thirteen phases, and the order of those that come before the handler. */
final class Phases {

	private static final Log logger = LogFactory.getLog(Phases.class);

	private static final Duration LONGEST_LOGGING = Duration.ofSeconds(30);

	private static final int MOST_MOVES = 10;

	private final Phase<PostReadRequestHook> postReadRequest;

	private final Phase<QuickHandlerHook> quickHandler;

	private final Phase<TranslateNameHook> translateName;

	private final Phase<MapToStorageHook> mapToStorage;

	private final Phase<HeaderParserHook> headerParser;

	private final Phase<AccessCheckerHook> accessChecker;

	private final Phase<CheckUserIdHook> checkUserId;

	private final Phase<AuthCheckerHook> authChecker;

	private final Phase<TypeCheckerHook> typeChecker;

	private final Phase<FixupsHook> fixups;

	private final Phase<InsertFilterHook> insertFilter;

	private final Phase<HandlerHook> handler;

	private final Phase<LogTransactionHook> logTransaction;

	private final List<ErrorDocumentHook> errorDocuments;

	final HookNeeds needs;

	Phases(HookSorter hooks, Declarations declarations) {
		this.needs = new HookNeeds(hooks, declarations);
		this.errorDocuments = hooks.sorted(ErrorDocumentHook.class);
		this.postReadRequest = Phase.runAll(hooks, this.needs, PostReadRequestHook.class,
				PostReadRequestHook::postReadRequest);
		this.quickHandler = Phase.runFirst(hooks, this.needs, QuickHandlerHook.class, QuickHandlerHook::handleQuickly);
		this.translateName = Phase.runFirst(hooks, this.needs, TranslateNameHook.class,
				TranslateNameHook::translateName);
		this.mapToStorage = Phase.runFirst(hooks, this.needs, MapToStorageHook.class, MapToStorageHook::mapToStorage);
		this.headerParser = Phase.runAll(hooks, this.needs, HeaderParserHook.class, HeaderParserHook::parseHeaders);
		this.accessChecker = Phase.runAll(hooks, this.needs, AccessCheckerHook.class, AccessCheckerHook::checkAccess);
		this.checkUserId = Phase.runFirst(hooks, this.needs, CheckUserIdHook.class, CheckUserIdHook::checkUserId);
		this.authChecker = Phase.runFirst(hooks, this.needs, AuthCheckerHook.class, AuthCheckerHook::checkAuth);
		this.typeChecker = Phase.runFirst(hooks, this.needs, TypeCheckerHook.class, TypeCheckerHook::checkType);
		this.fixups = Phase.runAll(hooks, this.needs, FixupsHook.class, FixupsHook::fixUp);
		this.insertFilter = Phase.runAll(hooks, this.needs, InsertFilterHook.class, (hook, request) -> {
			hook.insertFilters(request);
			return Outcome.OK;
		});
		this.handler = Phase.runFirst(hooks, this.needs, HandlerHook.class, HandlerHook::handle);
		this.logTransaction = Phase.runAll(hooks, this.needs, LogTransactionHook.class,
				LogTransactionHook::logTransaction);
	}

	/**
	 * Runs post_read_request through fixups. DECLINED means that the request goes on to
	 * the handler.
	 */
	Outcome prepare(RequestRecord request) {
		if (request.main() != null) {
			return admitAnew(request, 0);
		}
		Outcome outcome = next(this.postReadRequest.run(request), () -> match(request, request.path()));
		outcome = next(outcome,
				() -> this.quickHandler.run(request).then((quick) -> (quick == Outcome.OK) ? Outcome.DONE : quick));
		return next(outcome, () -> admit(request, 0));
	}

	private Outcome admitAnew(RequestRecord request, int moves) {
		Assert.state(moves <= MOST_MOVES, "Hooks after map_to_storage keep changing the request's path or method");
		request.mapping.forgetFile();
		return next(match(request, request.path()), () -> admit(request, moves));
	}

	private Outcome admit(RequestRecord request, int moves) {
		Mapping own = request.mapping;
		Outcome outcome = next(map(request), () -> checkEachPath(request));
		outcome = next(outcome, () -> this.typeChecker.run(request));
		outcome = next(outcome, () -> this.fixups.run(request));
		// A subrequest that has taken the request's place was only let in for a GET
		outcome = next(outcome,
				() -> (request.mapping == own || reads(request)) ? Outcome.DECLINED : checkEachPath(request));
		return next(outcome,
				() -> request.mapping.moved ? admitAnew(request, moves + 1) : admitResourceSpelling(request));
	}

	private Outcome map(RequestRecord request) {
		Outcome outcome = request.mapping.moved ? match(request, request.path()) : Outcome.DECLINED;
		outcome = next(outcome, () -> this.translateName.run(request));
		outcome = next(outcome, () -> request.mapping.moved ? match(request, request.path()) : Outcome.DECLINED);
		return next(outcome, () -> this.mapToStorage.run(request));
	}

	/** Finds a request's settings, and judges nothing. */
	Outcome locate(RequestRecord request) {
		Outcome outcome = next(next(this.postReadRequest.run(request), () -> match(request, request.path())),
				() -> map(request));
		return next(outcome, () -> match(request,
				((request.fileInfo() == null) ? request.mapping.applicationPath() : request.mapping.path).decoded()));
	}

	private Outcome checkEachPath(RequestRecord request) {
		Outcome outcome = next(admitRewritten(request), () -> match(request, request.path()));
		outcome = next(outcome, () -> parseHeadersAndCheckAccess(request));
		return next(outcome, () -> {
			// The user of the other path stays, and so does what is known of that user
			request.mapping.loginVariables.forEach(request.env()::putIfAbsent);
			return Outcome.DECLINED;
		});
	}

	/**
	 * A rewritten path that names no file becomes the request's own. Either way, the
	 * access rules of both paths hold.
	 */
	private Outcome admitRewritten(RequestRecord request) {
		Mapping mapping = request.mapping;
		UrlPath rewritten = mapping.rewritten;
		if (rewritten == null) {
			return Outcome.DECLINED;
		}
		String other = (mapping.fileInfo == null) ? request.path() : rewritten.decoded();
		return next(admitOther(request, other, (mapping.fileInfo == null) ? rewritten.decoded() : request.path()),
				() -> {
					if (mapping.fileInfo == null) {
						mapping.path = rewritten;
						mapping.rewritten = null;
					}
					return Outcome.DECLINED;
				});
	}

	/** The variables that another path's sections set must not open the request's own. */
	private Outcome admitOther(RequestRecord request, String other, String own) {
		return next(match(request, own), () -> {
			Config ownConfig = request.config();
			Table env = new Table(HttpHeaders.copyOf(request.env()));
			return next(next(match(request, other),
					() -> (request.config() == ownConfig) ? Outcome.DECLINED : parseHeadersAndCheckAccess(request)),
					() -> {
						request.env().clear();
						request.env().putAll(env);
						return Outcome.DECLINED;
					});
		});
	}

	private Outcome parseHeadersAndCheckAccess(RequestRecord request) {
		// What one path's hooks require is not carried over to another's
		boolean required = request.mapping.authenticationRequired;
		Outcome outcome = (request.main() == null) ? this.headerParser.run(request) : Outcome.DECLINED;
		outcome = next(outcome, () -> this.accessChecker.run(request));
		outcome = next(outcome, () -> request.mapping.authenticationRequired ? findUser(request) : Outcome.DECLINED);
		outcome = next(outcome, () -> required(this.authChecker, "AuthCheckerHook", request));
		return next(outcome, () -> {
			request.mapping.authenticationRequired = required;
			return Outcome.DECLINED;
		});
	}

	private Outcome findUser(RequestRecord request) {
		HttpHeaders before = HttpHeaders.copyOf(request.env());
		return next(required(this.checkUserId, "CheckUserIdHook", request), () -> {
			request.mapping.loginVariables = request.env()
				.headerSet()
				.stream()
				.filter((variable) -> !variable.getValue().equals(before.get(variable.getKey())))
				.collect(Collectors.toMap(Map.Entry::getKey, (variable) -> new ArrayList<>(variable.getValue())));
			return Outcome.DECLINED;
		});
	}

	static boolean reads(Request request) {
		return request.method().equals(HttpMethod.GET) || request.method().equals(HttpMethod.HEAD);
	}

	/**
	 * Spring's handler of resources reads more spellings as one than sections do, so what
	 * it would serve must be allowed too.
	 */
	private static Outcome admitResourceSpelling(RequestRecord request) {
		String spelling = (reads(request) && request.main() == null && request.fileInfo() == null
				&& !request.isRedirecting()) ? request.mapping.path.asResource() : null;
		return (spelling == null) ? Outcome.DECLINED
				: Outcome.later(request.lookUp(spelling).map(Subrequest::request).map((found) -> {
					if (found.status() < 400) {
						return Outcome.DECLINED;
					}
					request.errHeadersOut().putAll(found.errHeadersOut());
					return Outcome.status(found.status());
				}));
	}

	private static Outcome match(RequestRecord request, String path) {
		return Outcome.blockingIf(request.scope.server().host().blocks(request.mapping.walked), () -> {
			request.matchSections(path);
			return Outcome.DECLINED;
		});
	}

	private static Outcome required(Phase<?> phase, String type, RequestRecord request) {
		if (!request.mapping.authenticationRequired) {
			return Outcome.DECLINED;
		}
		return phase.run(request).then((outcome) -> {
			Assert.state(outcome != Outcome.DECLINED,
					() -> "Authentication is required here, but every " + type + " declined");
			return outcome;
		});
	}

	private static Outcome next(Outcome last, Supplier<Outcome> phase) {
		if (last == Outcome.OK || last == Outcome.DECLINED) {
			return phase.get();
		}
		return (last instanceof Outcome.Later) ? last.then((outcome) -> next(outcome, phase)) : last;
	}

	/** Tells whether any setting, or any hook of the user's, may judge a request. */
	boolean hasRules(RequestRecord request) {
		return request.scope.server().host().hasSections() || this.needs.anySet(request.config()) || Stream
			.of(this.postReadRequest, this.quickHandler, this.translateName, this.mapToStorage, this.headerParser,
					this.accessChecker, this.typeChecker, this.fixups, this.insertFilter, this.handler)
			.anyMatch((phase) -> phase.hasUsersHook(request));
	}

	boolean hasUsersHandlers(RequestRecord request) {
		return this.handler.hasUsersHook(request);
	}

	void insertFilters(RequestRecord request) {
		this.insertFilter.run(request);
	}

	/**
	 * Runs the handler hooks, after the access rules of a path that a web filter has
	 * changed.
	 */
	Outcome handle(RequestRecord request) {
		Outcome outcome = request.mapping.moved
				? next(match(request, request.path()), () -> parseHeadersAndCheckAccess(request)) : Outcome.DECLINED;
		return next(outcome, () -> {
			request.ledger().handlerTurn();

			return this.handler.run(request);
		});
	}

	@Nullable HandlerHook errorDocument(Request request, int status) {
		return this.errorDocuments.stream()
			.map((hook) -> hook.documentFor(request, status))
			.filter(Objects::nonNull)
			.findFirst()
			.orElse(null);
	}

	void logAndEnd(RequestRecord request, UnaryOperator<Context> context) {
		Consumer<Throwable> report = (ex) -> logger.error("A LogTransactionHook failed for " + request, ex);
		Outcome outcome = Outcome.DECLINED;
		try {
			outcome = this.logTransaction.run(request);
		}
		catch (RuntimeException ex) {
			report.accept(ex);
		}
		finally {
			if (outcome instanceof Outcome.Later) {
				outcome.resolve()
					.timeout(LONGEST_LOGGING)
					.doFinally((signal) -> request.pool().destroy())
					.contextWrite(context)
					.subscribe(null, report);
			}
			else {
				request.pool().destroy();
			}
		}
	}

}
