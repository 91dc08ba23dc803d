package probe;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.ConfigurableApplicationContext;

/**
 * Writes down, one fact a line, what a user can see of the library that it runs on. It
 * fills the stores in the mode {@code write}, and only reads them in the mode
 * {@code read}. It uses nothing but the public API of the oldest release.
 */
@SpringBootApplication
public class ProbeApplication {

	public static void main(String[] args) throws Exception {
		for (String store : List.of("disk", "redis")) {
			Path file = Files.createDirectories(Path.of("site", store)).resolve("file.txt");
			if (Files.notExists(file)) {
				Files.writeString(file, "A line of a file\n".repeat(100));
			}
		}
		try (ConfigurableApplicationContext context = SpringApplication.run(ProbeApplication.class, args)) {
			String mode = context.getEnvironment().getRequiredProperty("probe.mode");
			Set<String> facts = new TreeSet<>();
			new StoredEntries(context, "disk", facts).observe(mode);
			new StoredEntries(context, "redis", facts).observe(mode);
			new Surface(context, facts).observe();
			Files.write(Path.of(mode + ".facts"), facts);
		}
	}

}
