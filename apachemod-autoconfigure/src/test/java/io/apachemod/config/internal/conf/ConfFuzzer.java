package io.apachemod.config.internal.conf;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;

import org.springframework.mock.env.MockEnvironment;

import io.apachemod.config.Config;
import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.config.ModuleSettings;
import io.apachemod.config.Scope;
import io.apachemod.config.internal.directives.Declarations;
import io.apachemod.config.internal.directives.DirectiveContext;
import io.apachemod.config.internal.directives.DirectiveLine;
import io.apachemod.config.internal.directives.Mistakes;
import io.apachemod.config.internal.files.HtaccessFiles;
import io.apachemod.config.internal.scope.Host;
import io.apachemod.config.internal.scope.HostDraft;
import io.apachemod.config.internal.scope.IfCondition;
import io.apachemod.config.internal.scope.UnusedParts;
import io.apachemod.config.internal.text.TextFiles;
import io.apachemod.expr.Expression;
import io.apachemod.fuzz.FuzzTarget;
import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;

/** Reads an httpd.conf with the directives of all modules, and starts none of them. */
final class ConfFuzzer implements FuzzTarget {

	private static final Set<String> OPENING_FILES = Set.of("include", "includeoptional", "serverroot");

	private final Path directory = Files.createTempDirectory("conf");

	/** Directives resolve their files in an archive, which no name leads out of. */
	private final Path root = FileSystems.newFileSystem(this.directory.resolve("root.zip"), Map.of("create", "true"))
		.getPath("/");

	private final Declarations declarations;

	ConfFuzzer() throws IOException {
		Files.writeString(this.directory.resolve("other.conf"), "Define OTHER 1");
		try (TestServer server = TestServer.start("logging.level.io.apachemod: error")) {
			this.declarations = new Declarations(
					server.context().getBeanProvider(ModuleSettings.class).stream().toList(),
					(source, line) -> new IfCondition((request) -> true, Expression.condition(source, line).blocks()));
		}
	}

	@Override
	public List<String> seeds() throws IOException {
		List<String> seeds = new ArrayList<>(List.of("Define A b\nInclude o*.conf\nSetEnv ${A} ${OTHER}",
				"ExtFilterDefine a cmd=\"b 'c d'\" mode=input ftype=21", "ProxyPass /a http://b.test:81/c timeout=5",
				"ProxyPassMatch ^/(a) http://[::1]/$1", "CacheEnable mem /a", "LogFormat \"%h %!200{a}i %{%d}t\" a",
				"DBDPrepareSQL \"select %s\" a"));
		ConfReader.names(this.declarations)
			.forEach((name) -> seeds.addAll(List.of(name + " 1", "<Location /a>\n" + name + " a b\n</Location>")));
		try (InputStream rules = ConfFuzzer.class.getResourceAsStream("/parity/rules.conf")) {
			FuzzTarget.input(rules.readAllBytes())
				.replace("${SITE}", "")
				.lines()
				.map(String::strip)
				.distinct()
				.forEach((line) -> seeds
					.add(line.matches("<\\w.*") ? line + "\n</" + line.substring(1).split("\\W", 2)[0] + ">" : line));
		}
		return seeds;
	}

	@Override
	public void check(String input) throws IOException {
		try {
			read(FuzzTarget.bytes(input));
		}
		catch (InvalidConfigurationException ex) {
			assertThat(ex.place()).contains(", line ");
			// The Error directive says what its author wrote
			if (!ex.place().regionMatches(true, 0, "Error ", 0, 6)) {
				assertThat(ex.problem()).isNotBlank().doesNotStartWith("null");
			}
			if (ex.getCause() instanceof NumberFormatException) {
				throw ex;
			}
		}
	}

	private void read(byte[] bytes) throws IOException {
		if (leavesTheDirectory(ConfSyntax.parse(TextFiles.decode(bytes, (guessed) -> {
		}), "httpd.conf"))) {
			return;
		}
		Path file = Files.write(this.directory.resolve("httpd.conf"), bytes);
		UnusedParts skipped = new UnusedParts();
		List<Consumer<Config>> checks = new ArrayList<>();
		Mistakes mistakes = new Mistakes();
		Preprocessor preprocessor = new Preprocessor(new MockEnvironment(), this.declarations, skipped, mistakes);
		HostDraft main = new HostDraft(Scope.SERVER);
		new ConfReader(this.declarations).read(
				preprocessor.readMain(file.toString(), "config-file"), DirectiveContext
					.top(new DirectiveContext.Source(false, this.root, null, skipped, checks, mistakes), main.section),
				main);
		HtaccessFiles htaccess = new HtaccessFiles(this.declarations, preprocessor);
		Host host = new Host(main, main, htaccess);
		checks.forEach((check) -> check.accept(host.config()));
		mistakes.throwIfAny();
		main.virtualHosts.forEach((draft) -> assertThat(new Host(main, draft, htaccess).config()).isNotNull());
	}

	private static boolean leavesTheDirectory(List<DirectiveLine> lines) {
		return lines.stream()
			.anyMatch((line) -> leavesTheDirectory(line.body())
					|| (OPENING_FILES.contains(line.lowerName()) && !line.raw().matches("o[\\w.*?\\[\\]-]*")));
	}

	@Override
	public boolean isFromClient() {
		return false;
	}

}
