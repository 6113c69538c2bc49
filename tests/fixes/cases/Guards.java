package guards;

import java.util.*;

public class Guards {
  // unchecked-next, offered: Guard with hasNext()
  static void skipped(List<String> names, List<String> out) {
    Iterator<String> it = names.iterator();
    String first = it.next();
    String loud = first.toUpperCase();
    out.add(loud); // the first
    out.add("end");
  }

  // unchecked-next, offered: Guard with hasNext()
  static String returned(List<String> names) {
    Iterator<String> it = names.iterator();
    return it.next();
  }

  // unchecked-next, offered: Guard with hasMoreElements()
  static int firstValue(Vector<String> names) {
    Enumeration<String> each = names.elements();
    String first;
    first = each.nextElement();
    return first.length();
  }

  // unchecked-next, offered: Guard with isEmpty()
  static void printFirst(Set<String> names) {
    System.out.println(names.iterator().next());
  }

  // unchecked-next, refused: Guard with hasNext()
  static String sometimes(List<String> names, boolean wanted) {
    Iterator<String> it = names.iterator();
    return wanted ? it.next() : "";
  }

  public static void main(String[] arguments) {
    List<String> out = new ArrayList<>();
    printFirst(Set.of());
    skipped(List.of(), out);
    skipped(List.of("a"), out);
    if (!out.equals(List.of("end", "A", "end"))) throw new AssertionError(out);
  }
}
