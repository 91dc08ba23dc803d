package io.apachemod.autoconfigure;

import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;

import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.actuate.endpoint.InvalidEndpointRequestException;
import org.springframework.boot.actuate.endpoint.annotation.Endpoint;
import org.springframework.boot.actuate.endpoint.annotation.ReadOperation;
import org.springframework.boot.actuate.endpoint.annotation.Selector;
import org.springframework.boot.actuate.endpoint.annotation.WriteOperation;
import org.springframework.http.HttpStatus;
import org.springframework.util.Assert;
import org.springframework.web.server.ResponseStatusException;

import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.config.Names;
import io.apachemod.engine.Inspector;
import io.apachemod.engine.Reloader;
import io.apachemod.expr.Escapes;
import io.apachemod.mod.cache.CachePurger;
import io.apachemod.mod.cache.Purge;

/** The Actuator endpoint. Actuator calls its operations off the event loop. */
@Endpoint(id = "apachemod")
class ApachemodEndpoint {

	private final Inspector inspector;

	private final Reloader reloader;

	private final ObjectProvider<CachePurger> purger;

	ApachemodEndpoint(Inspector inspector, Reloader reloader, ObjectProvider<CachePurger> purger) {
		this.inspector = inspector;
		this.reloader = reloader;
		this.purger = purger;
	}

	@ReadOperation
	public Overview overview() {
		return new Overview(this.inspector.modules(), this.inspector.hooks(), this.inspector.filters(),
				this.inspector.figures());
	}

	@ReadOperation
	public @Nullable Object read(@Selector String name, @Nullable String url) {
		try {
			return switch (name) {
				case "config" -> this.inspector.settings((url != null) ? url : "/").block();
				case "traces" -> Map.of("traces", this.inspector.traces());
				default -> null;
			};
		}
		catch (IllegalArgumentException ex) {
			throw refusal(ex);
		}
	}

	@WriteOperation
	public void write(@Selector String name, @Nullable String url, @Nullable String prefix, @Nullable String tag,
			@Nullable String user, @Nullable Boolean soft) {
		try {
			switch (name) {
				case "reload" -> this.reloader.reload();
				case "purge" -> purge(url, prefix, tag, user, Boolean.TRUE.equals(soft));
				default ->
					throw new IllegalArgumentException(Names.unknown("operation", name, List.of("purge", "reload")));
			}
		}
		catch (IllegalArgumentException | InvalidConfigurationException ex) {
			throw refusal(ex);
		}
	}

	private void purge(@Nullable String url, @Nullable String prefix, @Nullable String tag, @Nullable String user,
			boolean soft) {
		List<Purge> purges = Stream
			.of(Stream.ofNullable(url).map(Purge::url), Stream.ofNullable(prefix).map(Purge::prefix),
					Stream.ofNullable(tag).map(Purge::tag), Stream.ofNullable(user).map(Purge::user))
			.flatMap(Function.identity())
			.map((purge) -> soft ? purge.soft() : purge)
			.toList();
		Assert.isTrue(!purges.isEmpty(), "Give a url, a prefix, a tag or a user");
		Mono.whenDelayError(purges.stream().map(this.purger.getObject()::purge).toList())
			.onErrorMap((ex) -> new ResponseStatusException(HttpStatus.SERVICE_UNAVAILABLE,
					"A store is away, and will be purged when it answers again", ex))
			.block();
	}

	private static InvalidEndpointRequestException refusal(RuntimeException ex) {
		String reason = String.valueOf(ex.getMessage());
		LogFactory.getLog(ApachemodEndpoint.class)
			.warn("The endpoint refused a request: " + Escapes.escape(reason, (c) -> c < ' '));
		return new InvalidEndpointRequestException(reason, reason, ex);
	}

	record Overview(List<String> modules, Map<String, List<String>> hooks, Map<String, Map<String, String>> filters,
			Map<String, Map<String, ?>> figures) {
	}

}
