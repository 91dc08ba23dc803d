package io.apachemod.mod.status;

import java.net.InetSocketAddress;
import java.util.List;
import java.util.Objects;
import java.util.function.ToIntFunction;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.util.StringUtils;

import io.apachemod.config.Config;
import io.apachemod.config.Scope;
import io.apachemod.expr.Escapes;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.Modules;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;
import io.apachemod.request.Table;

/** Decides who may see the pages. */
final class StatusHandler implements HandlerHook {

	private final ServerStatus status;

	private final ServerInfo info;

	private final Modules modules;

	StatusHandler(ServerStatus status, ServerInfo info, Modules modules) {
		this.status = status;
		this.info = info;
		this.modules = modules;
	}

	@Override
	public Outcome handle(Request request) {
		boolean isStatus = "server-status".equals(request.handler());
		if (!isStatus && !"server-info".equals(request.handler())) {
			return Outcome.DECLINED;
		}
		if (!hasOwnRule(request) && !isLocal(request)) {
			return Outcome.status(403);
		}
		request.allowedMethods().addAll(List.of(HttpMethod.GET, HttpMethod.HEAD));
		if (!request.method().equals(HttpMethod.GET) && !request.method().equals(HttpMethod.HEAD)) {
			return Outcome.status(405);
		}
		boolean auto = isStatus && parameter(request, "auto") != null;
		Mono<String> body = auto ? Mono.just(this.status.text(request))
				: isStatus ? Mono.just(this.status.page(request))
						: this.info.page(request, Objects.requireNonNullElse(parameter(request, "url"), "/"));
		Table headers = request.headersOut();
		headers.set(HttpHeaders.CONTENT_TYPE, auto ? "text/plain; charset=utf-8" : "text/html; charset=utf-8");
		headers.setCacheControl("no-store");
		headers.set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; img-src data:");
		return Outcome.after(body.flatMap(request.output()::print));
	}

	private static @Nullable String parameter(Request request, String name) {
		return Stream.of(StringUtils.tokenizeToStringArray(request.query(), "&"))
			.map((pair) -> pair.split("=", 2))
			.filter((pair) -> pair[0].equals(name))
			.map((pair) -> (pair.length == 2) ? Escapes.unescape(pair[1].replace('+', ' ')) : "")
			.findFirst()
			.orElse(null);
	}

	/**
	 * A rule that the whole site has, such as "Require all granted", was not written with
	 * these pages in mind, even if it is merged last. Other scopes than a server and a
	 * location may come from an .htaccess file, whose author must not publish them.
	 */
	private boolean hasOwnRule(Request request) {
		int named = scope("apachemodHandlerScope", request);
		int ruled = scope("apachemodAccessScope", request);
		if (named < 0 || ruled < named) {
			return false;
		}
		Config.Layer handler = request.config().layers().get(named);
		String rulePath = request.config().layers().get(ruled).path();
		return handler.scope().isServerWide() || (handler.scope() == Scope.LOCATION && rulePath != null
				&& rulePath.startsWith(String.valueOf(handler.path())));
	}

	@SuppressWarnings("unchecked")
	private int scope(String function, Request request) {
		return this.modules.function(function, ToIntFunction.class)
			.map((found) -> found.applyAsInt(request))
			.orElse(-1);
	}

	private static boolean isLocal(Request request) {
		InetSocketAddress client = request.clientAddress();
		return !request.isForwarded() && client != null && client.getAddress() != null
				&& client.getAddress().isLoopbackAddress();
	}

}
