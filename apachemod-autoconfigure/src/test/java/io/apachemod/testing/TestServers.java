package io.apachemod.testing;

import java.util.HashMap;
import java.util.Map;

import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** One application on each wire, started on first use and stopped with the test class. */
public final class TestServers implements AfterAllCallback {

	private final Map<Key, TestServer> servers = new HashMap<>();

	private final String yaml;

	private final Class<?>[] sources;

	public TestServers(String yaml, Class<?>... sources) {
		this.yaml = yaml;
		this.sources = sources;
	}

	public TestServer on(Wire wire) {
		return on(WebStack.current(), wire);
	}

	/** Returns the application on this stack, whichever the run is for. */
	public TestServer on(WebStack stack) {
		return on(stack, Wire.HTTP_1_1);
	}

	public TestServer on(WebStack stack, Wire wire) {
		return this.servers.computeIfAbsent(new Key(stack, wire),
				(absent) -> TestServer.start(stack, wire, this.yaml, this.sources));
	}

	public TestServer plain() {
		return on(Wire.HTTP_1_1);
	}

	@Override
	public void afterAll(ExtensionContext context) {
		this.servers.values().forEach(TestServer::close);
		this.servers.clear();
	}

	private record Key(WebStack stack, Wire wire) {
	}

}
