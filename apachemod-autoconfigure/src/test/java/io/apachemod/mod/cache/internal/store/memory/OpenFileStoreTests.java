package io.apachemod.mod.cache.internal.store.memory;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;

import org.junit.jupiter.api.Test;

import io.apachemod.mod.cache.Origin;
import io.apachemod.mod.cache.internal.store.StoreContract;
import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;

class OpenFileStoreTests extends StoreContract {

	private Path root;

	@Override
	protected TestServer start(Path directory) {
		this.root = directory;
		return TestServer.start(
				"apachemod: { cache.enable: [fd], document-root: '" + directory + "', expires.default: A60 }",
				Origin.class, Origin.FilesAsFiles.class);
	}

	@Test
	void noticesAFileThatWasReplacedOrRemoved() throws IOException {
		Path file = Files.writeString(this.root.resolve("a.bin"), "first");
		String tag = this.server.get("/a.bin").header("ETag");
		assertThat(Origin.status(this.server.get("/a.bin"))).startsWith("hit");
		Files.move(Files.writeString(this.root.resolve("next"), "second"), file, StandardCopyOption.REPLACE_EXISTING);
		assertThat(this.server.get("/a.bin", "If-None-Match: " + tag).text()).isEqualTo("second");
		assertThat(this.server.get("/a.bin").text()).isEqualTo("second");
		Files.delete(file);
		assertThat(this.server.get("/a.bin").status()).isEqualTo(404);
	}

	@Test
	void takesNothingButFiles() {
		assertThat(Origin.page(this.server, FRESH).status()).isEqualTo("fwd=uri-miss; detail=size");
	}

}
