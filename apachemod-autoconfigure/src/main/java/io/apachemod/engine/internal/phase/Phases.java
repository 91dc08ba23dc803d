package io.apachemod.engine.internal.phase;

import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import reactor.util.context.Context;

import org.springframework.util.Assert;

import io.apachemod.config.Config;
import io.apachemod.config.internal.directives.Declarations;
import io.apachemod.engine.internal.record.RequestRecord;
import io.apachemod.engine.internal.record.UrlMapping;
import io.apachemod.hook.ErrorDocumentHook;
import io.apachemod.hook.FixupsHook;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.InsertFilterHook;
import io.apachemod.hook.LogTransactionHook;
import io.apachemod.hook.MapToStorageHook;
import io.apachemod.hook.Outcome;
import io.apachemod.hook.PostReadRequestHook;
import io.apachemod.hook.QuickHandlerHook;
import io.apachemod.hook.TranslateNameHook;
import io.apachemod.hook.TypeCheckerHook;
import io.apachemod.request.Request;

/** The thirteen phases, and the order of those that come before the handler. */
public final class Phases {

	private static final Log logger = LogFactory.getLog(Phases.class);

	private static final Duration LONGEST_LOGGING = Duration.ofSeconds(30);

	private static final int MOST_MOVES = 10;

	private final Phase<PostReadRequestHook> postReadRequest;

	private final Phase<QuickHandlerHook> quickHandler;

	private final Phase<TranslateNameHook> translateName;

	private final Phase<MapToStorageHook> mapToStorage;

	private final AccessPhases access;

	private final Phase<TypeCheckerHook> typeChecker;

	private final Phase<FixupsHook> fixups;

	private final Phase<InsertFilterHook> insertFilter;

	private final Phase<HandlerHook> handler;

	private final Phase<LogTransactionHook> logTransaction;

	private final List<ErrorDocumentHook> errorDocuments;

	private final boolean hasUsersErrorDocuments;

	private final HookConditions conditions;

	public Phases(HookSorter hooks, Declarations declarations) {
		this.conditions = new HookConditions(hooks, declarations);
		this.errorDocuments = hooks.sorted(ErrorDocumentHook.class);
		this.hasUsersErrorDocuments = hooks.sortedByName(ErrorDocumentHook.class)
			.entrySet()
			.stream()
			.anyMatch((hook) -> HookSorter.isUsers(hook.getKey(), hook.getValue()));
		this.postReadRequest = Phase.runAll(hooks, this.conditions, PostReadRequestHook.class,
				PostReadRequestHook::postReadRequest);
		this.quickHandler = Phase.runFirst(hooks, this.conditions, QuickHandlerHook.class,
				QuickHandlerHook::handleQuickly);
		this.translateName = Phase.runFirst(hooks, this.conditions, TranslateNameHook.class,
				TranslateNameHook::translateName);
		this.mapToStorage = Phase.runFirst(hooks, this.conditions, MapToStorageHook.class,
				MapToStorageHook::mapToStorage);
		this.access = new AccessPhases(hooks, this.conditions);
		this.typeChecker = Phase.runFirst(hooks, this.conditions, TypeCheckerHook.class, TypeCheckerHook::checkType);
		this.fixups = Phase.runAll(hooks, this.conditions, FixupsHook.class, FixupsHook::fixUp);
		this.insertFilter = Phase.runAll(hooks, this.conditions, InsertFilterHook.class, (hook, request) -> {
			hook.insertFilters(request);
			return Outcome.OK;
		});
		this.handler = Phase.runFirst(hooks, this.conditions, HandlerHook.class, HandlerHook::handle);
		this.logTransaction = Phase.runAll(hooks, this.conditions, LogTransactionHook.class,
				LogTransactionHook::logTransaction);
	}

	/**
	 * Runs post_read_request through fixups. DECLINED means that the request goes on to
	 * the handler.
	 */
	public Outcome prepare(RequestRecord request) {
		if (request.main() != null) {
			return Phase.next(request.meetsEveryPhase() ? this.postReadRequest.run(request) : Outcome.DECLINED,
					() -> admitAnew(request, 0));
		}
		Outcome outcome = Phase.next(this.postReadRequest.run(request), () -> request.matchSections(request.path()));
		outcome = Phase.next(outcome,
				() -> this.quickHandler.run(request).then((quick) -> (quick == Outcome.OK) ? Outcome.DONE : quick));
		return Phase.next(outcome, () -> admit(request, 0));
	}

	private Outcome admitAnew(RequestRecord request, int moves) {
		Assert.state(moves <= MOST_MOVES, "Hooks after map_to_storage keep changing the request's path or method");
		request.forgetFile();
		return Phase.next(request.matchSections(request.path()), () -> admit(request, moves));
	}

	private Outcome admit(RequestRecord request, int moves) {
		UrlMapping own = request.mapping();
		Outcome outcome = Phase.next(map(request), () -> this.access.checkEachPath(request));
		outcome = Phase.next(outcome, () -> this.typeChecker.run(request));
		outcome = Phase.next(outcome, () -> this.fixups.run(request));
		// A subrequest that has taken the request's place was only let in for a GET
		outcome = Phase.next(outcome, () -> (request.mapping() == own || request.isGetOrHead()) ? Outcome.DECLINED
				: this.access.checkEachPath(request));
		return Phase.next(outcome,
				() -> request.hasMoved() ? admitAnew(request, moves + 1) : AccessPhases.admitOtherSpellings(request));
	}

	private Outcome map(RequestRecord request) {
		Outcome outcome = request.hasMoved() ? request.matchSections(request.path()) : Outcome.DECLINED;
		outcome = Phase.next(outcome, () -> this.translateName.run(request));
		outcome = Phase.next(outcome, () -> (request.hasMoved() || request.meetsProxySections())
				? request.matchSections(request.path()) : Outcome.DECLINED);
		return Phase.next(outcome, () -> this.mapToStorage.run(request));
	}

	/** Finds a request's settings, and judges nothing. */
	public Outcome locate(RequestRecord request) {
		Outcome outcome = Phase.next(
				Phase.next(this.postReadRequest.run(request), () -> request.matchSections(request.path())),
				() -> map(request));
		return Phase.next(outcome, () -> request.matchSections((request.fileInfo() == null)
				? Objects.requireNonNullElse(request.rewrittenPath(), request.path()) : request.path()));
	}

	/** Tells whether any setting, or any hook of the user's, may judge a request. */
	public boolean hasRules(RequestRecord request) {
		return request.virtualHost().hasSections() || this.conditions.anySet(request.config())
				|| this.access.hasUsersHook(request)
				|| Stream
					.of(this.postReadRequest, this.quickHandler, this.translateName, this.mapToStorage,
							this.typeChecker, this.fixups, this.insertFilter, this.handler)
					.anyMatch((phase) -> phase.hasUsersHook(request));
	}

	/** Tells whether the user has a hook for requests at all. */
	public boolean hasUsersHooks() {
		return this.conditions.hasUsersHook() || this.hasUsersErrorDocuments;
	}

	public boolean anySet(Config config) {
		return this.conditions.anySet(config);
	}

	public boolean hasUsersHandlers(RequestRecord request) {
		return this.handler.hasUsersHook(request);
	}

	public void insertFilters(RequestRecord request) {
		this.insertFilter.run(request);
	}

	/**
	 * Runs the handler hooks, after the access rules of a path that a web filter has
	 * changed.
	 */
	public Outcome handle(RequestRecord request) {
		Outcome outcome = request.hasMoved() ? Phase.next(request.matchSections(request.path()),
				() -> this.access.parseHeadersAndCheckAccess(request)) : Outcome.DECLINED;
		return Phase.next(outcome, () -> {
			request.beginHandlerHeaders();

			return this.handler.run(request);
		});
	}

	/** Tells whether a hook wants an error page in place of a handler's own response. */
	public boolean overrides(Request request, int status) {
		return status >= 400 && status <= 599
				&& this.errorDocuments.stream().anyMatch((hook) -> hook.overrides(request, status));
	}

	public @Nullable HandlerHook errorDocument(Request request, int status) {
		return this.errorDocuments.stream()
			.map((hook) -> hook.documentFor(request, status))
			.filter(Objects::nonNull)
			.findFirst()
			.orElse(null);
	}

	public void logAndEnd(RequestRecord request, UnaryOperator<Context> context) {
		Consumer<Throwable> report = (ex) -> logger.error("A LogTransactionHook failed for " + request, ex);
		Outcome outcome = Outcome.DECLINED;
		request.shownUrl(null);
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
