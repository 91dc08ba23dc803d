package io.apachemod.fuzz;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;

import reactor.core.publisher.Mono;

import org.springframework.http.HttpMethod;

import io.apachemod.config.Config;
import io.apachemod.config.Directive;
import io.apachemod.config.Scope;
import io.apachemod.config.Setting;
import io.apachemod.pool.Pool;
import io.apachemod.request.Connection;
import io.apachemod.request.Request;
import io.apachemod.request.Server;
import io.apachemod.request.Table;

/** What parsers need around them, with no server, file or connection behind it. */
public final class Stubs {

	public static final Config DEFAULTS = new Config() {

		@Override
		public <T> T get(Setting<T> setting) {
			return setting.defaultValue();
		}

		@Override
		public boolean isSet(Setting<?> setting) {
			return false;
		}

		@Override
		public <T> T derive(Function<Config, T> derivation) {
			return derivation.apply(this);
		}

		@Override
		public List<Layer> layers() {
			return List.of();
		}

	};

	private Stubs() {
	}

	/** Returns an object that answers each method by its name, or else with nothing. */
	public static <T> T of(Class<T> type, Map<String, ?> answers) {
		return type
			.cast(Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] { type }, (self, method, arguments) -> {
				if (method.isDefault()) {
					return InvocationHandler.invokeDefault(self, method, arguments);
				}
				Object answer = answers.get(method.getName());
				return (answer == null && method.getReturnType() == boolean.class) ? false : answer;
			}));
	}

	/** Returns a line of an .htaccess file, in which expressions can read no file. */
	public static Directive line(String name, String raw) {
		return new Directive(name, List.of(raw), raw, List.of(),
				of(Directive.Context.class, Map.of("isHtaccess", true, "place", "fuzzed", "scope", Scope.DIRECTORY)));
	}

	/** Returns a GET of /dir/page.html?a=b whose subrequests fail. */
	public static Request request(Pool pool) {
		Map<String, Object> answers = new HashMap<>();
		Stream.of("headersIn", "headersOut", "errHeadersOut", "fileHeaders", "notes", "env")
			.forEach((table) -> answers.put(table, new Table()));
		answers.putAll(Map.of("method", HttpMethod.GET, "scheme", "http", "host", "example.org", "port", 80, "protocol",
				"HTTP/1.1", "status", 200, "startTime", Instant.EPOCH, "config", DEFAULTS, "pool", pool));
		answers.putAll(Map.of("path", "/dir/page.html", "rawPath", "/dir/page.html", "query", "a=b", "unparsedUri",
				"/dir/page.html?a=b", "requestLine", "GET /dir/page.html?a=b HTTP/1.1", "basePath", "", "pathInfo", "",
				"url", "http://example.org"));
		answers.put("server", of(Server.class, Map.of("config", DEFAULTS)));
		answers.put("connection", of(Connection.class, Map.of("id", "1", "earlierRequests", 0)));
		answers.put("clientAddress", new InetSocketAddress(InetAddress.getLoopbackAddress(), 1));
		answers.put("lookUp", Mono.error(new IllegalStateException("There are no subrequests here")));
		return of(Request.class, answers);
	}

	/** Returns such a request, for code that leaves nothing in the pool. */
	public static Request request() {
		Pool pool = Pool.create();
		pool.destroy();
		return request(pool);
	}

}
