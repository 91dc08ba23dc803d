package io.apachemod.engine.internal;

import java.util.List;
import java.util.function.Supplier;

import org.springframework.util.Assert;

import io.apachemod.hook.AccessCheckerHook;
import io.apachemod.hook.AuthCheckerHook;
import io.apachemod.hook.CheckUserIdHook;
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

/** The thirteen phases, and the order of those that come before the handler. */
final class Phases {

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

	private final List<InsertFilterHook> insertFilter;

	private final Phase<HandlerHook> handler;

	private final Phase<LogTransactionHook> logTransaction;

	Phases(HookSorter hooks) {
		this.postReadRequest = Phase.runAll(hooks.sorted(PostReadRequestHook.class),
				PostReadRequestHook::postReadRequest);
		this.quickHandler = Phase.runFirst(hooks.sorted(QuickHandlerHook.class), QuickHandlerHook::handleQuickly);
		this.translateName = Phase.runFirst(hooks.sorted(TranslateNameHook.class), TranslateNameHook::translateName);
		this.mapToStorage = Phase.runFirst(hooks.sorted(MapToStorageHook.class), MapToStorageHook::mapToStorage);
		this.headerParser = Phase.runAll(hooks.sorted(HeaderParserHook.class), HeaderParserHook::parseHeaders);
		this.accessChecker = Phase.runAll(hooks.sorted(AccessCheckerHook.class), AccessCheckerHook::checkAccess);
		this.checkUserId = Phase.runFirst(hooks.sorted(CheckUserIdHook.class), CheckUserIdHook::checkUserId);
		this.authChecker = Phase.runFirst(hooks.sorted(AuthCheckerHook.class), AuthCheckerHook::checkAuth);
		this.typeChecker = Phase.runFirst(hooks.sorted(TypeCheckerHook.class), TypeCheckerHook::checkType);
		this.fixups = Phase.runAll(hooks.sorted(FixupsHook.class), FixupsHook::fixUp);
		this.insertFilter = hooks.sorted(InsertFilterHook.class);
		this.handler = Phase.runFirst(hooks.sorted(HandlerHook.class), HandlerHook::handle);
		this.logTransaction = Phase.runAll(hooks.sorted(LogTransactionHook.class), LogTransactionHook::logTransaction);
	}

	/**
	 * Runs post_read_request through fixups. DECLINED means that the request goes on to
	 * the handler.
	 */
	Outcome prepare(RequestRecord request) {
		Outcome outcome = this.postReadRequest.run(request);
		outcome = next(outcome,
				() -> this.quickHandler.run(request).then((quick) -> (quick == Outcome.OK) ? Outcome.DONE : quick));
		outcome = next(outcome, () -> request.matchSections(this.translateName::run));
		return next(outcome, () -> admit(request, 0));
	}

	private Outcome admit(RequestRecord request, int moves) {
		Assert.state(moves <= MOST_MOVES, "Hooks after map_to_storage keep changing the request's path or method");
		Outcome outcome = request.matchSections(this.mapToStorage::run);
		outcome = next(outcome, () -> request.matchSections(this.headerParser::run));
		outcome = next(outcome, () -> this.accessChecker.run(request));
		outcome = next(outcome, () -> required(this.checkUserId, "CheckUserIdHook", request));
		outcome = next(outcome, () -> required(this.authChecker, "AuthCheckerHook", request));
		outcome = next(outcome, () -> this.typeChecker.run(request));
		outcome = next(outcome, () -> this.fixups.run(request));
		return next(outcome, () -> request.hasMoved() ? admit(request, moves + 1) : Outcome.DECLINED);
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

	private static Outcome next(Outcome last, Supplier<Outcome> phase) {
		return last.then((outcome) -> (outcome == Outcome.OK || outcome == Outcome.DECLINED) ? phase.get() : outcome);
	}

	void insertFilters(Request request) {
		for (InsertFilterHook hook : this.insertFilter) {
			hook.insertFilters(request);
		}
	}

	Outcome handle(Request request) {
		return this.handler.run(request);
	}

	Outcome log(Request request) {
		return this.logTransaction.run(request);
	}

}
