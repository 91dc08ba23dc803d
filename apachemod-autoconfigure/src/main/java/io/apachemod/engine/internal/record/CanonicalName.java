package io.apachemod.engine.internal.record;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;

import io.apachemod.config.Config;
import io.apachemod.config.Setting;
import io.apachemod.config.internal.scope.Host;
import io.apachemod.hook.Outcome;
import io.apachemod.pool.Pool;
import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;
import io.apachemod.support.internal.net.DefaultPorts;
import io.apachemod.support.internal.threads.SharedLookups;

/** The name and the port by which the server calls itself in URLs. */
public final class CanonicalName {

	public static final Setting<Source> SOURCE = Setting.of("use-canonical-name", Source.OFF, Source::parse)
		.directive("UseCanonicalName")
		.help("Where the server's name in redirects and in SERVER_NAME comes from: the request (off), server-name (on), or a look-up of the server's address (dns).");

	public static final Setting<Boolean> PHYSICAL_PORT = Setting.flag("use-canonical-physical-port", false)
		.directive("UseCanonicalPhysicalPort")
		.help("Whether the port that a request came in on outranks that of server-name, in redirects and in SERVER_PORT.");

	private static final PoolKey<AtomicReference<@Nullable String>> FOUND = PoolKey.of("name of the local address");

	private static final SharedLookups<InetAddress, String> LOOKUPS = new SharedLookups<>("apachemod-own-names");

	private CanonicalName() {
	}

	/** Without these settings, the port of ServerName does not count. */
	static boolean isSet(Config config) {
		return config.isSet(SOURCE) || config.isSet(PHYSICAL_PORT);
	}

	/** Finds the name of the server's address, where it is needed, once a connection. */
	public static Outcome lookUp(Request request) {
		Source source = request.config().get(SOURCE);
		InetSocketAddress local = request.connection().localAddress();
		if (source == Source.OFF || (source == Source.ON && written(request) != null) || local == null
				|| local.getAddress() == null || found(request).get() != null) {
			return Outcome.DECLINED;
		}
		InetAddress address = local.getAddress();
		AtomicReference<@Nullable String> found = found(request);
		return Outcome.later(LOOKUPS.find(address, address::getCanonicalHostName)
			.doOnNext((name) -> found
				.set(name.contains(":") ? "[" + name.replaceFirst("%.*", "") + "]" : name.toLowerCase(Locale.ROOT)))
			.thenReturn(Outcome.DECLINED));
	}

	private static AtomicReference<@Nullable String> found(Request request) {
		Pool connection = request.connection().pool();
		return Objects.requireNonNullElseGet(
				connection.ifAlive(() -> connection.computeIfAbsent(FOUND, AtomicReference::new)),
				AtomicReference::new);
	}

	private static @Nullable String written(Request request) {
		return ((ServerRecord) request.server()).host().serverName();
	}

	static String name(Request request) {
		Source source = request.config().get(SOURCE);
		if (source == Source.OFF) {
			return request.host();
		}
		String written = written(request);
		String found = (source == Source.DNS || written == null) ? found(request).get() : null;
		return (found != null) ? found : (written != null) ? written : request.host();
	}

	static int port(Request request, Host host) {
		Config config = request.config();
		if (!isSet(config) || (config.get(SOURCE) != Source.ON && namesPort(request))) {
			return request.port();
		}
		InetSocketAddress local = config.get(PHYSICAL_PORT) ? request.connection().localAddress() : null;
		return (local != null) ? local.getPort()
				: (host.port() != 0) ? host.port() : DefaultPorts.of(host.isHttps() ? "https" : request.scheme());
	}

	private static boolean namesPort(Request request) {
		return request.port() != DefaultPorts.of(request.scheme())
				|| Objects.toString(request.headersIn().getFirst(HttpHeaders.HOST), "").endsWith(":" + request.port());
	}

	public enum Source {

		OFF, ON, DNS;

		/** YAML reads a bare on or off as a boolean. */
		private static Source parse(String text) {
			return switch (text.toLowerCase(Locale.ROOT)) {
				case "on", "true" -> ON;
				case "off", "false" -> OFF;
				case "dns" -> DNS;
				default -> throw new IllegalArgumentException("'" + text + "' is not allowed. Use On, Off or DNS.");
			};
		}

	}

}
