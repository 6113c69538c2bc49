package resources;

import java.io.*;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Scanner;

public class Resources {
	static int open;
	static InputStream kept;

	static class Counted extends FileInputStream {
		Counted(File file) throws FileNotFoundException {
			super(file);
			open++;
		}

		@Override
		public void close() throws IOException {
			super.close();
			open--;
		}
	}

	// resource-leak, safe: Use try-with-resources
	static String neverClosed(File file) throws IOException {
		BufferedReader reader = new BufferedReader(new InputStreamReader(new Counted(file)));
		return reader.readLine();
	}

	// resource-leak, safe: Use try-with-resources
	static void closedLast(File file, List<String> out) throws IOException {
		InputStream in = new Counted(file); // the header
		out.add("""
			first:
			""" + in.read());

		out.add("more");
		in.close();
		out.add("closed");
	}

	// resource-leak, safe: Use try-with-resources
	static int localOutlivesIt(File file) throws IOException {
		InputStream in = new Counted(file);
		InputStream buffered = new BufferedInputStream(in);
		int first = buffered.read();
		return first;
	}

	// resource-leak, safe: Use try-with-resources
	static String unnamed(File file) throws IOException {
		return new Scanner(file).next();
	}

	// resource-leak, safe: Use try-with-resources
	static long lines(Path path) throws IOException {
		return Files.lines(path).filter(line -> !line.isEmpty()).count();
	}

	// resource-leak, safe: Use try-with-resources
	static int declaredEarlier(File file) {
		InputStream in = null;
		try {
			in = new Counted(file);
			return in.read();
		} catch (IOException failure) {
			return -1;
		}
	}

	// resource-leak, safe: Use try-with-resources
	static int oneLine(File file) throws IOException { InputStream in = new Counted(file); return in.read(); }

	// resource-leak, refused: Use try-with-resources
	static Reader handedOn(File file) throws IOException {
		InputStream in = new FileInputStream(file);
		in.skip(3);
		return new InputStreamReader(in);
	}

	static void keep(InputStream in) {
		kept = in;
	}

	// resource-leak, refused: Use try-with-resources
	static void keptByCallee(File file) throws IOException {
		InputStream in = new FileInputStream(file);
		in.skip(3);
		keep(in);
	}

	// resource-leak, refused: Use try-with-resources
	static void closeIsNotHandled(File file) throws FileNotFoundException {
		InputStream in = new FileInputStream(file);
		in.mark(1);
	}

	// resource-leak, refused: Use try-with-resources
	static int reassigned(File file, boolean buffer) throws IOException {
		InputStream in = new FileInputStream(file);
		if (buffer) in = new BufferedInputStream(in);
		return in.read();
	}

	// resource-leak, refused: Use try-with-resources
	static String openedSometimes(File file, boolean wanted) throws IOException {
		return wanted ? new Scanner(file).next() : "";
	}

	public static void main(String[] arguments) throws IOException {
		File file = Files.writeString(Path.of(arguments[0], "data.txt"), "one\n\ntwo\n").toFile();
		List<String> out = new java.util.ArrayList<>();
		closedLast(file, out);
		List<Object> got = List.of(neverClosed(file), out, localOutlivesIt(file), unnamed(file),
				lines(file.toPath()), declaredEarlier(file), oneLine(file), open);
		if (!got.toString().equals("[one, [first:\n111, more, closed], 111, one, 2, 111, 111, 0]")) {
			throw new AssertionError(got);
		}
	}
}
