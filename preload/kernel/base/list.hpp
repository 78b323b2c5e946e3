// A doubly linked list that runs through its items, which it does not own.
#pragma once

namespace met::kernel {

template <typename T>
struct Links {
  T* previous = nullptr;
  T* next = nullptr;
  bool linked = false;
};

template <typename T, Links<T> T::* kLinks>
class List {
 public:
  // Looks one item ahead, so that a loop may remove the item that it is at.
  class Iterator {
   public:
    explicit Iterator(T* item) : item_(item), next_(after(item)) {}
    T& operator*() const { return *item_; }
    bool operator!=(const Iterator& other) const { return item_ != other.item_; }
    void operator++() { *this = Iterator(next_); }

   private:
    static T* after(T* item) { return item == nullptr ? nullptr : (item->*kLinks).next; }

    T* item_;
    T* next_;
  };

  [[nodiscard]] Iterator begin() const { return Iterator(first_); }
  [[nodiscard]] Iterator end() const { return Iterator(nullptr); }
  [[nodiscard]] bool empty() const { return first_ == nullptr; }
  [[nodiscard]] T* first() const { return first_; }
  [[nodiscard]] T* last() const { return last_; }

  // A null `place` is the front.
  void insert_after(T* place, T& item) {
    T*& forward = place == nullptr ? first_ : (place->*kLinks).next;
    item.*kLinks = {place, forward, true};
    (forward == nullptr ? last_ : (forward->*kLinks).previous) = &item;
    forward = &item;
  }

  void push_back(T& item) { insert_after(last_, item); }

  // Does nothing if the item is in no list.
  void remove(T& item) {
    Links<T>& links = item.*kLinks;
    if (!links.linked) return;
    (links.previous == nullptr ? first_ : (links.previous->*kLinks).next) = links.next;
    (links.next == nullptr ? last_ : (links.next->*kLinks).previous) = links.previous;
    links = {};
  }

  T* pop_front() {
    T* item = first_;
    if (item != nullptr) remove(*item);
    return item;
  }

 private:
  T* first_ = nullptr;
  T* last_ = nullptr;
};

}  // namespace met::kernel
