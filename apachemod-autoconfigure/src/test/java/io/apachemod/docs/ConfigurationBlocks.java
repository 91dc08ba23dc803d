package io.apachemod.docs;

import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import tools.jackson.databind.json.JsonMapper;

import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.MutablePropertySources;
import org.springframework.core.env.PropertySource;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.core.io.Resource;
import org.springframework.util.Assert;

import io.apachemod.engine.Reloader;
import io.apachemod.testing.TestServer;

/**
 * Loads blocks by reloading one running application. It gets no request, and Boot has
 * bound its own properties by then, so nothing connects to what a block names.
 */
final class ConfigurationBlocks implements AutoCloseable {

	private static final Pattern PATH = Pattern
		.compile("(?<=[\\s\"'=\\[,])(?:/(?:etc|home|opt|srv|tmp|usr|var)|\\.|conf|logs)/[\\w./-]*");

	/** Holds a port and does not listen, so the application's Redis is always away. */
	private final Socket noRedis = new Socket();

	private final TestServer server;

	private final List<String> knownProperties = new ArrayList<>();

	private final Path scratch;

	ConfigurationBlocks(Path scratch) throws IOException {
		this.scratch = scratch;
		this.noRedis.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
		this.server = TestServer.start("""
				test.with: R2DBC, Redis
				spring.r2dbc.url: r2dbc:h2:mem:///docs
				spring.data.redis: { host: 127.0.0.1, port: %d }
				""".formatted(this.noRedis.getLocalPort()), Fixture.class);
		JsonMapper json = new JsonMapper();
		for (Resource file : this.server.context()
			.getResources("classpath*:META-INF/spring-configuration-metadata.json")) {
			try (InputStream content = file.getInputStream()) {
				this.knownProperties.addAll(json.readTree(content).path("properties").findValuesAsString("name"));
			}
		}
	}

	void loadYaml(String block) throws IOException {
		load(withPathsMoved(block));
	}

	void loadConf(String block) throws IOException {
		Path file = Files.writeString(Files.createTempFile(this.scratch, "httpd", ".conf"), withPathsMoved(block));
		load("apachemod.config-file: '" + file + "'");
	}

	private void load(String yaml) throws IOException {
		MutablePropertySources sources = ((ConfigurableEnvironment) this.server.context().getEnvironment())
			.getPropertySources();
		for (PropertySource<?> document : new YamlPropertySourceLoader().load("block",
				new ByteArrayResource(yaml.getBytes(StandardCharsets.UTF_8)))) {
			for (String key : ((EnumerablePropertySource<?>) document).getPropertyNames()) {
				// The reader looks at its own keys only, and would pass over "apachmod"
				Assert.state(key.startsWith("apachemod.") || isKnown(key),
						() -> key + " is neither apachemod's property nor Boot's");
			}
			sources.addFirst(document);
			try {
				this.server.bean(Reloader.class).reload();
			}
			finally {
				sources.remove(document.getName());
			}
		}
	}

	private boolean isKnown(String key) {
		return this.knownProperties.stream()
			.anyMatch((name) -> key.equals(name) || key.startsWith(name + ".") || key.startsWith(name + "["));
	}

	/** Moves the files that a block names into a new directory, and makes them there. */
	private String withPathsMoved(String block) throws IOException {
		Path root = Files.createTempDirectory(this.scratch, "root");
		StringBuilder moved = new StringBuilder();
		Matcher path = PATH.matcher(block);
		while (path.find()) {
			Path target = root.resolve("./" + path.group()).normalize();
			Assert.state(target.startsWith(root), () -> path.group() + " leads out of the test's directory");
			boolean file = path.group().matches(".*/[^/]*\\.[^/]+")
					|| block.substring(0, path.start()).matches("(?is).*file[\\s:\"']+");
			Files.createDirectories(file ? target.getParent() : target);
			if (file) {
				Files.writeString(target, "");
			}
			path.appendReplacement(moved, Matcher.quoteReplacement(target.toString().replace('\\', '/')));
		}
		return path.appendTail(moved).toString();
	}

	@Override
	public void close() throws IOException {
		this.server.close();
		this.noRedis.close();
	}

}
