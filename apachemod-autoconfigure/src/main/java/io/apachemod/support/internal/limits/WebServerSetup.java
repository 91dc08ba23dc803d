package io.apachemod.support.internal.limits;

import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.core.ResolvableType;

import io.apachemod.config.Config;
import io.apachemod.config.Setting;
import io.apachemod.hook.PostConfigHook;
import io.apachemod.hook.TestConfigHook;
import io.apachemod.request.Server;
import io.apachemod.support.internal.request.PathSpelling;
import io.apachemod.support.internal.request.ProxyHandover;

/**
 * Brings a configuration to the web server. Boot makes the server before the modules'
 * beans exist, but opens its port only after the configuration has been read. So a
 * subclass keeps hold of the server when it is made, and sets it up in between.
 */
public abstract class WebServerSetup implements PostConfigHook, TestConfigHook {

	/** For a head's ordinary headers, beside the longest line and the longest header. */
	private static final int SPARE_ROOM = 32 * 1024;

	private static final Log logger = LogFactory.getLog(WebServerSetup.class);

	private final BootLimits boot;

	private volatile ServerLimits limits = ServerLimits.NONE;

	private @Nullable ServerLimits first;

	private boolean checking;

	protected WebServerSetup(BootLimits boot) {
		this.boot = boot;
	}

	/** Tells whether this kind of server is the application's. */
	protected abstract boolean hasServer();

	/** Sets what cannot change once the port is open. */
	protected void setUp(ServerLimits limits) {
	}

	/** Sets the rest, at start-up and after each reload. */
	protected void update(ServerLimits limits) {
	}

	/**
	 * Lets {@code %2F} and doubled slashes through to the engine, or leaves them to the
	 * server again. Boot has no property for either.
	 */
	protected void admitSlashes(boolean encoded, boolean doubled) {
	}

	/**
	 * Stops or resumes the offer of WebSockets over HTTP/2. A browser that gets it does
	 * not try HTTP/1.1, which a tunnel needs.
	 */
	protected void keepWebSocketsOnHttp1(boolean keep) {
	}

	protected final ServerLimits limits() {
		return this.limits;
	}

	@Override
	public final void postConfig(List<Server> servers) {
		if (!hasServer()) {
			return;
		}
		// The top level answers nothing where there are virtual hosts, which inherit from
		// it
		List<Config> hosts = servers.stream().skip((servers.size() > 1) ? 1 : 0).map(Server::config).toList();
		hosts.stream().flatMap((host) -> this.boot.conflicts(host).stream()).distinct().forEach(logger::warn);
		ServerLimits next = read(hosts);
		if (this.first == null) {
			this.first = next;
			setUp(next);
		}
		else if (exceeds(next.lineRoom(), this.first.lineRoom()) || exceeds(next.headRoom(), this.first.headRoom())) {
			logger.warn("A reload cannot make the web server take longer heads. LimitRequestLine and "
					+ "LimitRequestFieldSize refuse what is longer at once, but allow more only after a restart.");
		}
		this.limits = next;
		update(next);
		admitSlashes(PathSpelling.judgesEncodedSlashes(servers), PathSpelling.judgesDoubledSlashes(servers));
		keepWebSocketsOnHttp1(ProxyHandover.anyOpensTunnels(servers));
	}

	private static boolean exceeds(@Nullable Integer room, @Nullable Integer given) {
		return room != null && (given == null || room > given);
	}

	/** A check makes no server, so its factory tells which kind it would have been. */
	public final void checkFor(Object factory) {
		this.checking = ResolvableType.forClass(WebServerFactoryCustomizer.class, getClass())
			.getGeneric()
			.toClass()
			.isInstance(factory);
	}

	@Override
	public final void testConfig(Server server, Report report) {
		if (this.checking) {
			this.boot.conflicts(server.config()).forEach(report::skip);
		}
	}

	private ServerLimits read(List<Config> hosts) {
		Integer line = largest(hosts, LimitSettings.LINE);
		Integer field = largest(hosts, LimitSettings.FIELD_SIZE);
		Integer head = ((line == null && field == null) || this.boot.hasHeadSize()) ? null
				: Integer.valueOf(Objects.requireNonNullElse(line, LimitSettings.LINE.defaultValue())
						+ Objects.requireNonNullElse(field, LimitSettings.FIELD_SIZE.defaultValue()) + SPARE_ROOM);
		return new ServerLimits(time(hosts, LimitSettings.TIMEOUT), time(hosts, LimitSettings.KEEP_ALIVE_TIMEOUT),
				stage(hosts, "header"), stage(hosts, "body"),
				(line == null || this.boot.has(LimitSettings.LINE)) ? null : Integer.valueOf(line + 2), head,
				valuesOf(hosts, LimitSettings.FIELDS).contains(0) ? Integer.valueOf(0)
						: largest(hosts, LimitSettings.FIELDS),
				!valuesOf(hosts, LimitSettings.KEEP_ALIVE_REQUESTS).isEmpty()
						&& !this.boot.has(LimitSettings.KEEP_ALIVE_REQUESTS),
				valuesOf(hosts, LimitSettings.TRACE).size() == hosts.size());
	}

	private static <T> List<T> valuesOf(List<Config> hosts, Setting<T> setting) {
		return hosts.stream().filter((host) -> host.isSet(setting)).map((host) -> host.get(setting)).toList();
	}

	private static @Nullable Integer largest(List<Config> hosts, Setting<Integer> setting) {
		return valuesOf(hosts, setting).stream().max(Comparator.naturalOrder()).orElse(null);
	}

	private @Nullable Duration time(List<Config> hosts, Setting<Duration> setting) {
		return this.boot.has(setting) ? null
				: longest(setting.directives().get(0), valuesOf(hosts, setting), Duration::toMillis).orElse(null);
	}

	private static ReadLimit stage(List<Config> hosts, String stage) {
		return longest("RequestReadTimeout " + stage + "=",
				hosts.stream().flatMap((host) -> Stream.ofNullable(ReadLimit.of(host, stage))).toList(),
				(limit) -> limit.millis(0))
			.orElse(ReadLimit.NONE);
	}

	private static <T> Optional<T> longest(String name, List<T> values, ToLongFunction<T> millis) {
		if (values.stream().distinct().count() > 1) {
			logger.warn("The virtual hosts differ in " + name
					+ ". They share the web server's connections, so the longest holds for the clients of all.");
		}
		return values.stream().max(Comparator.comparingLong(millis));
	}

}
